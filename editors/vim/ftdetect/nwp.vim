autocmd BufNewFile,BufRead *.nwp setfiletype nwp
