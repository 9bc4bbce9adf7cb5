" No word is reserved, so each statement is a region, and a keyword counts only where one belongs.
if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax iskeyword @,48-57,_,39,192-255
syntax sync minlines=300
syntax cluster desCommon contains=desComment,desString,desOperator,desIndex
syntax cluster desExpression contains=@desCommon,desArithmetic,desNumber,desConnective,desFunction,desBoolean,desType

" Of two regions that start at one place, the later wins. A keyword before `-`, `,`, `[` or `..` is a state.
syntax region desTransition start=/\k\|"/ end=/;\|\ze[{}]/ contains=@desCommon,desArrow,desEffects
syntax region desSelfLoop matchgroup=desKeyword start=/\v<on>%(\s*%(-|,|\[|\.\.))@!/ matchgroup=NONE end=/;\|\ze[{}]/ contains=@desCommon,desEffects
syntax region desStatement matchgroup=desKeyword start=/\v<%(states|events|initial|observable|unobservable|input|uncontrollable|import|automaton|monitor)>%(\s*%(-|,|\[|\.\.))@!/ matchgroup=NONE end=/[;{]\|\ze}/ contains=@desCommon
syntax region desDefinition matchgroup=desKeyword start=/\v<%(const|let|type|var|initially|prior|marked|for|if|else)>%(\s*%(-|,|\[|\.\.))@!/ matchgroup=NONE end=/[;{]\|\ze}/ contains=@desExpression
syntax region desSecret matchgroup=desKeyword start=/\v<secret>%(\s*%(-|,|\[|\.\.))@!/ matchgroup=NONE end=/;\|\ze[{}]/ contains=@desExpression,desValues
syntax region desIntruder matchgroup=desKeyword start=/\v<%(intruder|observer)>%(\s*%(-|,|\[|\.\.))@!/ matchgroup=NONE end=/;\|\ze[{}]/ contains=@desCommon,desSight
syntax region desCheck matchgroup=desKeyword start=/\v<check>%(\s*%(-|,|\[|\.\.))@!/ matchgroup=NONE end=/;\|\ze[{}]/ contains=@desCommon,desModifier,desProperty,desNumber,desLabel,desReachable,desQuestion

" The parts of a statement that run to its end.
syntax region desEffects matchgroup=desKeyword start=/\v<%(when|weight|do)>\ze%(\s*%([("!]|$)|\s+%(\k|-[^;>]*%(;|$)))/ end=/\ze[;{}]/ contained contains=@desExpression
syntax region desValues matchgroup=desKeyword start=/\v<value\s+of>/ end=/\ze[;{}]/ contained contains=@desExpression,desOwnState
syntax region desReachable matchgroup=desProperty start=/\<reachable\>/ end=/\ze[;{}]/ contained contains=@desExpression,desDeadlock
syntax region desQuestion matchgroup=desProperty start=/\v<%(noninterference|%(shannon\s+)?leakage|diagnosable|nonblocking)>%(\s*:)@!/ end=/\ze[;{}]/ contained contains=@desExpression,desQualifier

syntax match desOperator /[!&|=]\|\.\./ contained
syntax match desArithmetic /:=\|[-+*/%<>^]/ contained
syntax region desIndex matchgroup=desBracket start=/\[/ end=/\]\|\ze[;{}]/ contained contains=@desExpression
syntax region desArrow matchgroup=desOperator start=/->\@!/ end=/->\|\ze;/ contained contains=@desCommon
syntax match desConnective /\v<%(if|then|else|in|when|weight|do|among)>\ze%(\s*%([("!]|$)|\s+%(\k|[[-]\S))/ contained
syntax match desBoolean /\v<%(true|false)>|%(:\=\s*)@40<=<any>/ contained
syntax match desFunction /\v<%(all|any|count|sum|some|min|max|abs|and|or|popcount|pow|happened)\ze\s*\(/ contained
syntax match desType /\<bool\>/ contained
syntax match desOwnState /\<state\>/ contained
syntax match desDeadlock /\<deadlock\>/ contained
syntax match desSight /\v%(<%(intruder|observer)\s*%(\k+|"[^"]*")%(\[[^]]*\])*\s*)@200<=<sees>|%(%(\k|[]")])\s*)@40<=<as>\ze\s*%(\k|")/ contained
syntax match desNumber /\v<%(0x\x+|0b[01]+|\d+%(\.\d+)?)>/ contained
syntax match desProperty /\v<%(current-state|initial-state|infinite-step|K-step|\d+-step|weak|strong|max|opacity)>/ contained
syntax match desModifier /\<not\>/ contained
syntax match desModifier /\v<%(of|against)>/ contained nextgroup=desChoice skipwhite
syntax match desQualifier /\v<%(of|against|by)>/ contained nextgroup=desChoice skipwhite
syntax match desQualifier /\v<%(except|within%(\s+min>%(\s*\()@!)?)>|%(%(\k|\))\s+)@20<=<%(bits|bit)>/ contained
syntax match desChoice /\k\+/ contained
syntax match desLabel /\v<\k+\ze%(\[[^]]*\])*\s*:/ contained

syntax region desString start=/"/ skip=/\\./ end=/"\|$/ contained
syntax region desComment start=+//+ end=/$/ contains=@Spell
syntax region desComment start=+/\*+ end=+\*/+ contains=@Spell

highlight default link desKeyword Keyword
highlight default link desSight Keyword
highlight default link desModifier Keyword
highlight default link desQualifier Keyword
highlight default link desConnective Keyword
highlight default link desOwnState Keyword
highlight default link desDeadlock Keyword
highlight default link desFunction Function
highlight default link desBoolean Boolean
highlight default link desType Type
highlight default link desArithmetic Operator
highlight default link desProperty Type
highlight default link desNumber Number
highlight default link desLabel Function
highlight default link desChoice Function
highlight default link desArrow Identifier
highlight default link desOperator Operator
highlight default link desString String
highlight default link desComment Comment

let b:current_syntax = 'des'
