if exists('g:current_compiler')
  finish
endif
let g:current_compiler = 'desc'

CompilerSet makeprg=desc\ check\ --format\ short\ %:S
CompilerSet errorformat=%f:%l:%c:\ %t%*[a-z][%*[A-Z0-9]]:\ %m,%-G%.%#
