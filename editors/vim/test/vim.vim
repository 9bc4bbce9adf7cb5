" Highlighting, indenting and :make. Run from the project's root, with desc on the PATH.
set runtimepath^=editors/vim
let g:desc_lsp = 0
filetype plugin indent on
syntax on

" Which of these groups are links to others depends on the editor's default colours.
let s:families = {'Statement': 'Keyword', 'Function': 'Identifier', 'String': 'Constant'}

function! s:Groups(text, ...) abort
  silent %delete _
  call setline(1, a:text)
  let l:groups = []
  let l:column = 0
  for l:word in a:000
    let l:column = stridx(a:text, l:word, l:column) + len(l:word)
    let l:group = synIDattr(synIDtrans(synID(1, l:column, 1)), 'name')
    call add(l:groups, l:group =~# '^des\|^$' ? '-' : get(s:families, l:group, l:group))
  endfor
  return join(l:groups)
endfunction

execute 'edit' fnameescape(tempname() . ' model.des')
call assert_equal('des', &filetype)
call assert_equal('Keyword - - Constant Comment', s:Groups('States secret, check, "a;b"; // c', 'States', 'secret', 'check', 'a;', '// c'))
call assert_equal('Keyword - - Identifier - Keyword', s:Groups('secret secret; secret -check-> initial; initial x;', 'secret', 'secret', 'secret', 'check', 'initial', 'initial'))
call assert_equal('Identifier Keyword Type Constant Keyword Identifier', s:Groups('check not: not K-step weak 2 of max;', 'not', 'not', 'K-step', '2', 'of', 'max'))
call assert_equal('- Keyword - Keyword -', s:Groups('intruder sees sees as, (a, b) as sees;', 'sees', 'sees', 'as', 'as', 'sees'))
call assert_equal('Keyword - Keyword Keyword', s:Groups('automaton T(states) { states x; } secret T.x;', 'automaton', 'states', 'states', 'secret'))
call assert_equal('Keyword Constant Keyword Type Constant Comment', s:Groups('const N = 4 / 2; var key[0..N]: bool = TRUE /* c */;', 'const', '4', 'var', 'bool', 'TRUE', 'c'))
call assert_equal('Keyword Keyword Keyword Keyword Keyword Keyword', s:Groups('for i in D { if i > 0 { on a; } else { monitor M { } } }', 'for', 'in', 'if', 'on', 'else', 'monitor'))
call assert_equal('Identifier - Keyword Keyword Constant - Identifier', s:Groups('s[i - 1] -go[i - 1]-> t when n - 1 > 0 do n := any, count := min(n, 1);', 'go', 't', 'when', 'do', 'any', 'count', 'min'))
call assert_equal('- - - - Identifier - -', s:Groups('for -do-> if, true; on -const-> when -any-> do; var[0] -on-> let;', 'for', 'true', 'on', 'when', 'any', 'do', 'var'))
call assert_equal('Keyword Keyword Keyword Keyword -', s:Groups('secret value of state among 3 when b; secret value;', 'value', 'state', 'among', 'when', 'value'))
call assert_equal('Identifier Type Keyword Identifier - Keyword Keyword', s:Groups('check live[i]: not reachable deadlock & happened(max); intruder eye[i] sees go[i] as step;', 'live', 'reachable', 'deadlock', 'happened', 'max', 'sees', 'as'))
call assert_equal('Keyword Constant Keyword Identifier Constant Keyword Keyword', s:Groups('p -a-> q weight 0.25 do x := some(v in D: v != 0xff); prior 2; input a;', 'weight', '0.25', 'do', 'some', '0xff', 'prior', 'input'))
call assert_equal('- - - Keyword - Keyword Keyword', s:Groups('input -prior-> marked; observer, weight -a-> b; marked marked; observer o sees a;', 'input', 'marked', 'observer', 'marked', 'marked', 'observer', 'sees'))
call assert_equal('Identifier Type Keyword Keyword Keyword Type Keyword Identifier Keyword', s:Groups('check leakage: shannon leakage <= 1 bits except x within 3; check diagnosable f by o within min;', 'leakage', 'leakage', 'bits', 'except', 'within', 'diagnosable', 'by', 'o', 'min'))

for s:example in ['tests/released/examples/parts/diners.des', 'examples/cell.des', 'examples/security/spectre.des']
  silent %delete _
  call setline(1, map(readfile(s:example), 'trim(v:val)'))
  silent normal! gg=G
  call assert_equal(readfile(s:example), getline(1, '$'))
endfor

silent %delete _
call setline(1, ['states a;', 'initial b;'])
silent write
compiler desc
silent make
call assert_equal([[2, 9, 'e']], map(getqflist(), '[v:val.lnum, v:val.col, v:val.type]'))

call writefile(v:errors, '/dev/stderr', 'a')
execute empty(v:errors) ? 'qall!' : 'cquit'
