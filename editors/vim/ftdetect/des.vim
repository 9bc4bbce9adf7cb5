augroup des_filetype
  autocmd!
  autocmd BufNewFile,BufRead *.des set filetype=des
augroup END
