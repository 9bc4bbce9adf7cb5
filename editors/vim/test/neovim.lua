-- The plug-in starts the real server, which finds a leak, shows verdicts, answers a hover and formats.
local function main()
  vim.opt.runtimepath:prepend("editors/vim")
  vim.cmd("filetype plugin on | runtime! ftdetect/des.vim")
  local path = vim.fn.tempname() .. ".des"
  local model = { 'states "😀", b;events go;', 'initial "😀"; secret b;', '"😀" -go-> b;', "check current-state;" }
  vim.fn.writefile(model, path)
  vim.cmd("edit " .. path)

  local function wait_for(count)
    assert(vim.wait(20000, function() return #vim.diagnostic.get(0) == count end), "no diagnostics arrived")
    return vim.diagnostic.get(0)[1]
  end
  local leak = wait_for(1)
  assert(leak.lnum == 2 and model[3]:sub(leak.col + 1, leak.end_col) == "go", vim.inspect(leak))

  -- Hints and lenses are both drawn as virtual text.
  local function wait_for_verdict(verdict)
    local function is_shown()
      for _, namespace in pairs(vim.api.nvim_get_namespaces()) do
        local marks = vim.api.nvim_buf_get_extmarks(0, namespace, { 3, 0 }, { 3, -1 }, { details = true })
        if vim.inspect(marks):find(verdict, 1, true) then
          return true
        end
      end
      vim.cmd("redraw")
    end
    assert(vim.wait(20000, is_shown), "the check's line does not show " .. verdict)
  end
  wait_for_verdict("leaks after")

  local function ask(method, parameters)
    return select(2, next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 20000))).result
  end
  local document = { uri = vim.uri_from_bufnr(0) }
  local encoding = vim.lsp.get_client_by_id(1).offset_encoding
  vim.api.nvim_win_set_cursor(0, { 3, #model[3] - 2 })
  local hover = ask("hover", vim.lsp.util.make_position_params(0, encoding))
  assert(hover.contents.value:find("`b`: state, secret", 1, true), hover.contents.value)

  vim.api.nvim_buf_set_text(0, 2, #model[3] - 1, 2, #model[3] - 1, { ', "😀"' })
  wait_for(0)
  wait_for_verdict("opaque")
  local edits = ask("formatting", { textDocument = document, options = { tabSize = 4, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), encoding)
  assert(vim.fn.getline(2) == "events go;" and vim.fn.line("$") == 6, vim.inspect(vim.fn.getline(1, "$")))
end

local passed, reason = pcall(main)
io.stderr:write(passed and "" or reason .. "\n")
vim.cmd(passed and "qall!" or "cquit")
