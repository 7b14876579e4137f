if exists('b:current_syntax')
  finish
endif

syntax cluster nwpExpression contains=nwpComment,nwpString,nwpNumber,nwpBoolean,nwpQuantifier,nwpAxis,nwpOperator

syntax match nwpItem /\<field\>/
syntax keyword nwpItem let property assume assert satisfiable import
syntax match nwpItem /\<from\ze\s*r\="/
syntax match nwpType /\%(:\s*\)\@20<=\%(int\|bits\|float\|string\|bool\|formula\|field\)\>/

" Many words are keywords only in one place, and names everywhere else.
syntax keyword nwpQuantifier some no every exactly match
syntax match nwpQuantifier /\<at\%(\s\+\%(least\|most\|end\)\)\=\>/
syntax match nwpQuantifier /\<as\ze\s\+\k\+\s*{/
syntax match nwpQuantifier /\<values\=\ze\s\+\k\+\s\+of\>/
syntax match nwpQuantifier /\%(\<values\=\s\+\k\+\s\+\)\@200<=of\>/
syntax keyword nwpAxis node nodes root roots child children descendant descendants parent ancestor ancestors
syntax keyword nwpAxis previous return
syntax match nwpAxis /\<\%(later\|earlier\)\%(\s\+siblings\=\)\=\>/
syntax keyword nwpOperator and or not implies iff in has matches contains[]
syntax match nwpOperator /\<is\%(\s\+\%(call\|event\)\)\=\>/
syntax match nwpOperator /\<\%(starts\|ends\)\%(\s\+with\)\=\>/
syntax keyword nwpBoolean true false

syntax region nwpInput matchgroup=nwpItem start=/\<input\>/ skip=/\%(,\|with\)\s*\n/ end=/$/
      \ contains=nwpComment,nwpString,nwpWith
syntax keyword nwpWith contained with return

syntax region nwpAutomaton matchgroup=nwpItem start=/\<automaton\>/ matchgroup=NONE end=/}/
      \ contains=@nwpExpression,nwpMove,nwpGuard
syntax match nwpMove contained /\<\%(initial\|final\|on\|call\|event\|push\|pop\|empty\)\>\%(\s*->\)\@!/

syntax match nwpItem /\<test\ze\s*r\="/ nextgroup=nwpTitle skipwhite
syntax match nwpTitle contained /r"[^"]*"\|"\%([^"\\]\|\\.\)*"/ nextgroup=nwpSteps skipwhite skipempty
syntax region nwpSteps contained start=/{/ end=/}/ contains=@nwpExpression,nwpStep,nwpSteps,nwpGuard
syntax keyword nwpStep contained call event expect holds violated
syntax region nwpGuard contained start=/[[(]/ end=/[])]/ contains=@nwpExpression,nwpGuard

syntax match nwpNumber /\<\d[0-9_]*\%(\.\d[0-9_]*\)\=\%([eE][+-]\=\d[0-9_]*\)\=\w*/
syntax region nwpString start=/"/ end=/"\|$/ contains=nwpEscape
syntax region nwpString start=/\<r"/ end=/"\|$/
syntax match nwpEscape contained /\\\%(["\\/bfnrt]\|u\x\{4}\)/
syntax match nwpComment /#.*/ contains=@Spell

syntax sync match nwpSync grouphere NONE /^\%(field\|let\|property\|assume\|assert\|import\)\>/

highlight default link nwpItem Keyword
highlight default link nwpWith Keyword
highlight default link nwpMove Keyword
highlight default link nwpStep Keyword
highlight default link nwpQuantifier Repeat
highlight default link nwpAxis Special
highlight default link nwpOperator Operator
highlight default link nwpBoolean Boolean
highlight default link nwpType Type
highlight default link nwpNumber Number
highlight default link nwpString String
highlight default link nwpTitle String
highlight default link nwpEscape SpecialChar
highlight default link nwpComment Comment

let b:current_syntax = 'nwp'
