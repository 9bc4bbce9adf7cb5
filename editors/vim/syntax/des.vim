" No word is reserved, so each statement is a region, and a keyword counts only where one belongs.
if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax iskeyword @,48-57,_,39,192-255
syntax sync minlines=300
syntax cluster desCommon contains=desComment,desString,desOperator

" Of two regions that start at one place, the later wins. A keyword before `-`, `,` or `..` is a state.
syntax region desTransition start=/\k\|"/ end=/;\|\ze[{}]/ contains=@desCommon,desArrow
syntax region desStatement matchgroup=desKeyword start=/\v<%(states|events|initial|observable|unobservable|import|secret|automaton)>%(\s*%(-|,|\.\.))@!/ matchgroup=NONE end=/[;{]\|\ze}/ contains=@desCommon
syntax region desIntruder matchgroup=desKeyword start=/\v<intruder>%(\s*%(-|,|\.\.))@!/ matchgroup=NONE end=/;\|\ze[{}]/ contains=@desCommon,desSight
syntax region desCheck matchgroup=desKeyword start=/\v<check>%(\s*%(-|,|\.\.))@!/ matchgroup=NONE end=/;\|\ze[{}]/ contains=@desCommon,desModifier,desProperty,desNumber,desLabel

syntax match desOperator /[!&|=]\|\.\./ contained
syntax region desArrow matchgroup=desOperator start=/->\@!/ end=/->\|\ze;/ contained contains=@desCommon
syntax match desSight /\v%(<intruder\s*%(\k+|"[^"]*")\s*)@200<=<sees>|%(%(\k|[")])\s*)@40<=<as>\ze\s*%(\k|")/ contained
syntax match desNumber /\<\d\+\>/ contained
syntax match desProperty /\v<%(current-state|initial-state|infinite-step|K-step|\d+-step|weak|strong|max|opacity)>/ contained
syntax match desModifier /\<not\>/ contained
syntax match desModifier /\v<%(of|against)>/ contained nextgroup=desChoice skipwhite
syntax match desChoice /\k\+/ contained
syntax match desLabel /\<\k\+\ze\s*:/ contained

syntax region desString start=/"/ skip=/\\./ end=/"\|$/ contained
syntax region desComment start=+//+ end=/$/ contains=@Spell
syntax region desComment start=+/\*+ end=+\*/+ contains=@Spell

highlight default link desKeyword Keyword
highlight default link desSight Keyword
highlight default link desModifier Keyword
highlight default link desProperty Type
highlight default link desNumber Number
highlight default link desLabel Function
highlight default link desChoice Function
highlight default link desArrow Identifier
highlight default link desOperator Operator
highlight default link desString String
highlight default link desComment Comment

let b:current_syntax = 'des'
