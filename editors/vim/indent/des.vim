if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=DesIndent(v:lnum) indentkeys=0},!^F,o,O
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

" A line without its strings and comments.
function! s:Code(number) abort
  if synIDattr(synID(a:number, 1, 1), 'name') ==# 'desComment' && getline(a:number) !~# '\*/'
    return ''
  endif
  return trim(substitute(getline(a:number), '\v"%(\\.|[^"\\])*"|//.*|/\*.{-}%(\*/|$)|^[^/]*\*/', '', 'g'))
endfunction

" The last line before this one that has code, or 0.
function! s:Previous(number) abort
  let l:number = prevnonblank(a:number - 1)
  while l:number > 0 && empty(s:Code(l:number))
    let l:number = prevnonblank(l:number - 1)
  endwhile
  return l:number
endfunction

" Whether a line goes on with a statement that an earlier one began.
function! s:Continues(number) abort
  return s:Code(s:Previous(a:number)) =~# '[^;{}]$'
endfunction

" As `desc fmt` does: one step in a block, and one more for the rest of a statement.
function! DesIndent(number) abort
  let l:previous = s:Previous(a:number)
  if l:previous == 0
    return 0
  endif
  let l:opens = s:Code(l:previous) =~# '{[^}]*$'
  let l:closes = s:Code(a:number) =~# '^}'
  let l:steps = l:opens - l:closes + s:Continues(a:number) - s:Continues(l:previous)
  return max([0, indent(l:previous) + l:steps * shiftwidth()])
endfunction
