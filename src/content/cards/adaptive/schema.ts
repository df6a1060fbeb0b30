// Adaptive Cards 1.0 to 1.6 as a table. A property is written `name:type`, with `!` after the name if it is required,
// and `@version` at the end if it came later than its owner. A type is a JSON type, a key of one of the three tables
// below, a list as `[type]`, or several of those with `|` between.

export const ENUMS: Record<string, string> = {
  ActionMode: 'primary secondary',
  ActionStyle: 'default positive destructive',
  AssociatedInputs: 'auto none',
  ChoiceStyle: 'compact expanded filtered',
  Color: 'default dark light accent good warning attention',
  ContainerStyle: 'default emphasis good attention warning accent',
  Drop: 'drop',
  FillMode: 'cover repeatHorizontally repeatVertically repeat',
  FontSize: 'default small medium large extraLarge',
  FontType: 'default monospace',
  FontWeight: 'default lighter bolder',
  Height: 'auto stretch',
  Horizontal: 'left center right',
  ImageSize: 'auto stretch small medium large',
  ImageStyle: 'default person',
  InputStyle: 'revealOnHover default',
  LabelPosition: 'inline above',
  Spacing: 'default none small medium large extraLarge padding',
  TextBlockStyle: 'default heading',
  TextInputStyle: 'text tel url email password',
  Vertical: 'top center bottom',
};

const SELECT_ACTIONS = 'Action.Execute Action.OpenUrl Action.Submit Action.ToggleVisibility';

/** Objects that are told apart by their `type`. */
export const UNIONS: Record<string, string> = {
  Action: `${SELECT_ACTIONS} Action.ShowCard`,
  SelectAction: SELECT_ACTIONS,
  Element: `ActionSet Carousel ColumnSet Container FactSet Image ImageSet Input.ChoiceSet Input.Date Input.Number
    Input.Text Input.Time Input.Toggle Media RichTextBlock Table TextBlock`,
};

const ITEM = 'id:string isVisible:boolean@1.2 requires:object@1.2 separator:boolean spacing:Spacing';
const ELEMENT = `${ITEM} fallback:Element|Drop@1.2 height:Height@1.1`;
const INPUT = `${ELEMENT} id!:string errorMessage:string@1.3 isRequired:boolean@1.3 label:string@1.3
  labelPosition:LabelPosition@1.6 labelWidth:string|number@1.6 inputStyle:InputStyle@1.6`;
const ACTION = `id:string title:string iconUrl:string@1.1 style:ActionStyle@1.2 fallback:Action|Drop@1.2
  requires:object@1.2 tooltip:string@1.5 isEnabled:boolean@1.5 mode:ActionMode@1.5`;
const PANEL = `selectAction:SelectAction@1.1 style:ContainerStyle|null verticalContentAlignment:Vertical|null@1.1
  bleed:boolean@1.2 backgroundImage:BackgroundImage|string@1.2 minHeight:string@1.2 rtl:boolean|null@1.5`;
const CELLS = 'horizontalCellContentAlignment:Horizontal|null verticalCellContentAlignment:Vertical|null';
const FONT = 'text!:string color:Color|null isSubtle:boolean|null size:FontSize|null weight:FontWeight|null';
const ALIGNED = 'horizontalAlignment:Horizontal|null';
const range = (type: string) => `${INPUT} placeholder:string min:${type} max:${type} value:${type}`;

const TABLE: Record<string, string> = {
  AdaptiveCard: `version:string $schema:string body:[Element] actions:[Action] selectAction:SelectAction@1.1
    fallbackText:string speak:string lang:string backgroundImage:BackgroundImage|string@1.2 minHeight:string@1.2
    verticalContentAlignment:Vertical@1.1 refresh:Refresh@1.4 authentication:Authentication@1.4
    rtl:boolean|null@1.5 metadata:Metadata@1.6`,

  'Action.Execute@1.4': `${ACTION} verb:string data:string|object associatedInputs:AssociatedInputs`,
  'Action.OpenUrl': `${ACTION} url!:string`,
  'Action.ShowCard': `${ACTION} card:AdaptiveCard`,
  'Action.Submit': `${ACTION} data:string|object associatedInputs:AssociatedInputs@1.3`,
  'Action.ToggleVisibility@1.2': `${ACTION} targetElements!:[TargetElement|string]`,
  TargetElement: 'elementId!:string isVisible:boolean|null',

  TextBlock: `${ELEMENT} ${FONT} ${ALIGNED} fontType:FontType|null@1.2 maxLines:number wrap:boolean
    style:TextBlockStyle|null@1.5`,
  'RichTextBlock@1.2': `${ELEMENT} ${ALIGNED} inlines!:[TextRun|string]`,
  'TextRun@1.2': `${FONT} fontType:FontType|null highlight:boolean italic:boolean selectAction:SelectAction
    strikethrough:boolean underline:boolean@1.3`,
  Image: `${ELEMENT} ${ALIGNED} url!:string altText:string backgroundColor:string@1.1 height:string@1.1
    width:string@1.1 selectAction:SelectAction@1.1 size:ImageSize style:ImageStyle`,
  ImageSet: `${ELEMENT} images!:[Image] imageSize:ImageSize`,
  'Media@1.1': `${ELEMENT} sources!:[MediaSource] poster:string altText:string captionSources:[CaptionSource]@1.6`,
  'MediaSource@1.1': 'url!:string mimeType:string',
  'CaptionSource@1.6': 'mimeType!:string url!:string label!:string',
  FactSet: `${ELEMENT} facts!:[Fact]`,
  Fact: 'title!:string value!:string',

  'ActionSet@1.2': `${ELEMENT} actions!:[Action]`,
  Container: `${ELEMENT} ${PANEL} items!:[Element]`,
  ColumnSet: `${ELEMENT} ${ALIGNED} columns:[Column] selectAction:SelectAction@1.1 style:ContainerStyle|null@1.2
    bleed:boolean@1.2 minHeight:string@1.2`,
  Column: `${ITEM} ${PANEL} items:[Element] fallback:Column|Drop@1.2 width:string|number`,
  'Table@1.5': `${ELEMENT} ${CELLS} columns:[TableColumnDefinition] rows:[TableRow] firstRowAsHeader:boolean
    firstRowAsHeaders:boolean showGridLines:boolean gridStyle:ContainerStyle|null`,
  'TableColumnDefinition@1.5': `${CELLS} width:string|number`,
  'TableRow@1.5': `${CELLS} cells:[TableCell] style:ContainerStyle|null`,
  'TableCell@1.5': `${PANEL} items!:[Element]`,
  'Carousel@1.6': `${ELEMENT} pages!:[CarouselPage] timer:number initialPage:number loop:boolean
    orientation:string heightInPixels:string`,
  'CarouselPage@1.6': `${ITEM} ${PANEL} items!:[Element]`,

  'Input.Text': `${INPUT} value:string placeholder:string isMultiline:boolean maxLength:number regex:string@1.3
    style:TextInputStyle inlineAction:SelectAction@1.2`,
  'Input.Number': range('number'),
  'Input.Date': range('string'),
  'Input.Time': range('string'),
  'Input.Toggle': `${INPUT} title!:string value:string valueOff:string valueOn:string wrap:boolean@1.2`,
  'Input.ChoiceSet': `${INPUT} choices:[Input.Choice] choices.data:Data.Query@1.6 isMultiSelect:boolean
    style:ChoiceStyle value:string placeholder:string wrap:boolean@1.2`,
  'Input.Choice': 'title!:string value!:string',
  'Data.Query': 'dataset!:string@1.6 count:number@1.6 skip:number@1.6',

  'BackgroundImage@1.2': 'url!:string fillMode:FillMode horizontalAlignment:Horizontal verticalAlignment:Vertical',
  'Refresh@1.4': 'action:Action.Execute expires:string@1.6 userIds:[string]',
  'Authentication@1.4': `text:string connectionName:string tokenExchangeResource:TokenExchangeResource
    buttons:[AuthCardButton]`,
  'AuthCardButton@1.4': 'type!:string value!:string title:string image:string',
  'TokenExchangeResource@1.4': 'id!:string uri!:string providerId!:string',
  'Metadata@1.6': 'webUrl:string',
};

/** Not in the published schema, but written by Microsoft's own card builder and ignored by other clients. */
export const TEAMS_PROPERTIES = `msteams msTeams requires isVisible separator spacing height bleed isSortKey showBorder
  roundedCorners pageAnimation useMultipleColumns conditionallyEnabled allowExpand fitMode showTitle targetWidth
  horizontalContentAlignment verticalContentAlignment`;

interface Shape {
  since: string;
  properties: Map<string, { type: string; required: boolean; since: string }>;
}

export const wordsOf = (list: string | undefined): string[] => list?.split(/\s+/) ?? [];

export const SHAPES = new Map(
  Object.entries(TABLE).map(([key, list]): [string, Shape] => {
    const [name = '', since = '1.0'] = key.split('@');
    const properties = wordsOf(list).map((entry) => {
      const [property = '', type = '', added = '1.0'] = entry.split(/[:@]/);
      return [property.replace('!', ''), { type, required: property.endsWith('!'), since: added }] as const;
    });
    return [name, { since, properties: new Map(properties) }];
  }),
);
