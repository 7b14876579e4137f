// The syntax of .nwp files. It is unambiguous and needs at most two tokens of lookahead, so SLL prediction is exact.
grammar Nwp;

file: item* EOF;

item
  : 'field' id=name ':' type=name ('from' key=STRING)?                               # fieldItem
  | 'let' id=name ('(' parameters+=parameter (',' parameters+=parameter)* ')')?
      '=' body=expression                                                            # letItem
  | 'property' id=name '=' body=expression                                           # propertyItem
  | 'automaton' id=name '{' lines+=automatonLine* '}'                                # automatonItem
  | 'assume' body=expression                                                         # assumeItem
  | 'assert' satisfiable='satisfiable'? body=expression                              # assertItem
  | 'import' (path=STRING | library=name '.' id=name)                                # importItem
  | 'input' id=name ('with' settings+=inputOption (',' settings+=inputOption)*)?     # inputItem
  | 'test' title=STRING '{' steps+=step* expectations+=expectation+ '}'              # testItem
  ;

parameter: id=name ':' (type=name | 'field');

inputOption: (name | 'return') ('=' value=STRING)?;

automatonLine
  : which=('initial' | 'final') states+=name (',' states+=name)*                     # stateList
  | source=name '->' target=name 'on'
      ( move='event' guard=filter?
      | move='call' guard=filter? 'push' symbol=name
      | move='return' guard=filter? 'pop' symbol=name
      )                                                                              # transition
  ;

step
  : move='call' label=STRING? values=assignments? (block='{' steps+=step* '}')?
  | move=('event' | 'return') label=STRING? values=assignments?
  ;

assignments: '(' list+=assignment (',' list+=assignment)* ')';

assignment: target=fieldPath '=' value=expression;

expectation: 'expect' body=expression verdict=('holds' | 'violated') ('at' when=(NUMBER | 'end'))?;

// Tightest first. The tree builder refuses a chain of comparisons.
expression
  : operand=primary                                                                  # plain
  | op=('-' | '~') operand=expression                                                # unary
  | left=expression op=('*' | '/' | '%') right=expression                            # binary
  | left=expression op=('+' | '-') right=expression                                  # binary
  | left=expression op=('<<' | '>>') right=expression                                # binary
  | left=expression op='&' right=expression                                          # binary
  | left=expression op='^' right=expression                                          # binary
  | left=expression op='|' right=expression                                          # binary
  | left=expression op=('==' | '!=' | '<' | '<=' | '>' | '>=' | 'matches' | 'contains') right=expression  # binary
  | left=expression op=('starts' | 'ends') 'with' right=expression                   # binary
  | left=expression 'in' '[' (members+=expression (',' members+=expression)* ','?)? ']'  # membership
  | op='not' operand=expression                                                      # unary
  | left=expression op='and' right=expression                                        # binary
  | left=expression op='or' right=expression                                         # binary
  | <assoc=right> left=expression op='implies' right=expression                      # binary
  | left=expression op='iff' right=expression                                        # binary
  ;

primary
  : value=(NUMBER | STRING | 'true' | 'false')                                       # literal
  | '(' inner=expression ')'                                                         # group
  | target=use                                                                       # named
  | target=otherField                                                                # dotted
  | 'has' ('return' | target=use | other=otherField | '(' inner=expression ')')      # presence
  | 'is' what=('call' | 'event')                                                     # nodeKind
  | (how=('some' | 'no') | ('at' how=('least' | 'most') | how='exactly') bound=amount)
      (selected=selection (('as' id=name)? '{' body=expression '}')?
      | ranged=valueRange '{' body=expression '}')                                   # counting
  | 'every' (selected=selection ('as' id=name)? | ranged=valueRange) '{' body=expression '}'  # universal
  // The tree builder refuses a selection alone, except as an argument.
  | selected=selection ('match' shape=patternGroup)?                                 # matching
  ;

use: id=name ('(' arguments+=expression (',' arguments+=expression)* ')')?;

fieldPath: id=name | other=otherField;

otherField: (owner=('return' | 'parent') | (owner='previous' | named=name) ('.' ofReturn='return')?) '.' id=name;

valueRange: ('value' | 'values') id=name 'of' target=name;

amount: value=NUMBER | id=name | '(' inner=expression ')';

selection: along=axis test=filter?;

filter: '[' inner=expression ']';

axis
  : 'node' | 'nodes' | 'root' | 'roots' | 'child' | 'children' | 'descendant' | 'descendants'
  | 'parent' | 'ancestor' | 'ancestors'
  | ('later' | 'earlier') ('sibling' | 'siblings' | 'node' | 'nodes')
  ;

patternGroup: '(' choices+=sequence ('|' choices+=sequence)* ')' | '(' ')';

sequence: parts+=repetition (',' parts+=repetition)*;

repetition: (any='_' | label=STRING | target=use | test=filter | nested=patternGroup) repeats+=repeat*;

repeat: op=('*' | '+' | '?') | op='{' least=amount (comma=',' most=amount?)? '}';

// A word that the grammar gains goes into this list, so that files which use it as a name keep working.
name
  : NAME | 'as' | 'call' | 'end' | 'event' | 'expect' | 'final' | 'from' | 'holds' | 'initial' | 'least' | 'most' | 'of'
  | 'on' | 'pop' | 'push' | 'sibling' | 'siblings' | 'test' | 'value' | 'values' | 'violated' | 'with'
  ;

// NUMBER and STRING take in more than is valid, so that a bad literal is one token with one clear error.
NUMBER: Digits ('.' Digits)? ([eE] [+-]? Digits)? [a-zA-Z0-9_]*;
STRING: '"' (~["\\\n] | '\\' ~'\n')* '"' | 'r"' ~["\n]* '"';
NAME: [\p{L}_] [\p{L}\p{M}0-9_]*;

COMMENT: '#' ~'\n'* -> channel(HIDDEN);
SPACE: [ \t\n\f]+ -> skip;

UNCLOSED_STRING: '"' (~["\\\n] | '\\' ~'\n')* | 'r"' ~["\n]*;
STRAY: .;

fragment Digits: [0-9] [0-9_]*;
