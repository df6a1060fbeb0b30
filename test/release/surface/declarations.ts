import ts from 'typescript';
import { literal, mapValues, memberKey, type Members, type Shape, union } from '../shape.js';
import { declarationFiles } from './package.js';

const { ObjectFlags, SignatureKind, SymbolFlags, TypeFlags } = ts;

const isFromDependency = (symbol?: ts.Symbol) =>
  symbol?.declarations?.every((node) => node.getSourceFile().fileName.includes('/node_modules/')) ?? false;

/**
 * What the `.d.ts` files export. Types are written out in full, so the names of those that are not exported are free
 * to change. The compiler's own assignability would not do: it allows an optional member or a parameter to be
 * removed, and forbids a new member in a union that is returned.
 */
export function describeDeclarations(root: string): { values: Members; types: Members } {
  const files = declarationFiles(root);
  const program = ts.createProgram(Object.values(files), {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: ['node'],
    typeRoots: [`${root}/node_modules/@types`],
  });
  const checker = program.getTypeChecker();
  const enclosing = new Set<ts.Type>();

  function describe(type: ts.Type): Shape {
    if (type.flags & TypeFlags.Boolean) return 'boolean';
    if (type.isUnion()) return describeUnion(type.types);
    if (type.isStringLiteral() || type.isNumberLiteral()) return literal(type.value);
    if (type.flags & (TypeFlags.Any | TypeFlags.Unknown)) return 'any';
    if (type.flags & TypeFlags.TypeParameter) return 'type parameter';
    if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection))) return checker.typeToString(type);
    if (enclosing.has(type)) return 'recursive';
    enclosing.add(type);
    const shape = describeObject(type as ts.TypeReference);
    enclosing.delete(type);
    return shape;
  }

  function describeUnion(types: ts.Type[]): Shape {
    const shapes = types.map(describe);
    const isBoolean = shapes.includes('true') && shapes.includes('false');
    return union(...shapes.map((shape) => (isBoolean && (shape === 'true' || shape === 'false') ? 'boolean' : shape)));
  }

  function describeObject(type: ts.TypeReference): Shape {
    const typeArguments = () => checker.getTypeArguments(type).map(describe);
    if (checker.isTupleType(type)) {
      const isRequired = (index) => !((type.target as ts.TupleType).elementFlags[index] & ts.ElementFlags.Optional);
      const elements = typeArguments().map((shape, index) => [memberKey(String(index), isRequired(index)), shape]);
      return { '(tuple)': Object.fromEntries(elements) };
    }
    if (checker.isArrayType(type)) {
      const array = { '(Array)': typeArguments()[0] };
      return type.symbol.name === 'ReadonlyArray' ? union('readonly', array) : array;
    }
    if (type.getProperty('_zod')) {
      const output = checker.getTypeOfSymbol(type.getProperty('_output'));
      return { [`(${type.symbol?.name ?? 'ZodType'})`]: describe(output) };
    }
    // `Record` and `Partial` are declared by a dependency too, but their members are ours.
    if (isFromDependency(type.symbol) && !(type.objectFlags & ObjectFlags.Mapped)) {
      if (type.symbol.flags & SymbolFlags.ValueModule && !type.getCallSignatures().length) return 'module';
      return type.symbol.name === 'Promise' ? { '(Promise)': typeArguments()[0] } : type.symbol.name;
    }
    const signatures = [SignatureKind.Call, SignatureKind.Construct].flatMap((kind) =>
      checker.getSignaturesOfType(type, kind).map((signature) => describeSignature(signature, kind)),
    );
    const members = describeMembers(type);
    return signatures.length > 0 ? union(...signatures.map((signature) => ({ ...signature, ...members }))) : members;
  }

  function describeMembers(type: ts.Type): Members {
    const properties = checker
      .getPropertiesOfType(type)
      .filter((property) => !isFromDependency(property) && !(property.flags & SymbolFlags.Prototype))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((property) => member(property.name, property, !(property.flags & SymbolFlags.Optional)));
    const indexes = checker.getIndexInfosOfType(type).map((index) => ['(any key)?', describe(index.type)]);
    return Object.fromEntries([...properties, ...indexes]);
  }

  function describeSignature(signature: ts.Signature, kind: ts.SignatureKind): Members {
    const parameters = signature.parameters.map((parameter, index) => {
      const { questionToken, dotDotDotToken } = parameter.valueDeclaration as ts.ParameterDeclaration;
      return member(`(argument ${index + 1})`, parameter, !questionToken && !dotDotDotToken);
    });
    const result = kind === SignatureKind.Construct ? '(instance)' : '(result)';
    return { ...Object.fromEntries(parameters), [result]: describe(signature.getReturnType()) };
  }

  function member(name: string, symbol: ts.Symbol, required: boolean): [string, Shape] {
    const type = checker.getTypeOfSymbol(symbol);
    if (required || !type.isUnion()) return [memberKey(name, required), describe(type)];
    return [memberKey(name, false), describeUnion(type.types.filter(({ flags }) => !(flags & TypeFlags.Undefined)))];
  }

  function describeNamedType(symbol: ts.Symbol): Shape {
    const parameters = ts.getEffectiveTypeParameterDeclarations(symbol.declarations[0] as ts.InterfaceDeclaration);
    const shape = describe(checker.getDeclaredTypeOfSymbol(symbol));
    if (parameters.length === 0) return shape;
    const keys = parameters.map((parameter, index) => memberKey(`(type argument ${index + 1})`, !parameter.default));
    return { ...Object.fromEntries(keys.map((key) => [key, 'any'])), ...(shape as Members) };
  }

  const exported = (meaning: ts.SymbolFlags, describeSymbol: (symbol: ts.Symbol) => Shape) =>
    mapValues(files, (file) => {
      const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
      const entries = symbols.flatMap((symbol) => {
        const target = symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
        return target.flags & meaning ? [[symbol.name, describeSymbol(target)]] : [];
      });
      return Object.fromEntries(entries.sort(([a], [b]) => (a < b ? -1 : 1)));
    });

  return {
    types: exported(SymbolFlags.Type, describeNamedType),
    values: exported(SymbolFlags.Value, (symbol) => describe(checker.getTypeOfSymbol(symbol))),
  };
}
