-- Starts `desc lsp` in Neovim, unless g:desc_lsp is false.
if vim.g.desc_lsp == false or vim.g.desc_lsp == 0 then
  return
end
if vim.fn.executable("desc") == 0 then
  return vim.notify_once("desc is not on the PATH, so models are not checked", vim.log.levels.WARN)
end

-- Neovim asks for verdicts only when told to: as inlay hints from 0.10 on, and as code lenses before.
---@param buffer integer
local function on_attach(_, buffer)
  vim.b[buffer].desc_attached = true
  if type(vim.lsp.inlay_hint) == "table" then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

-- The server publishes diagnostics whenever a verdict has changed. A refresh that no server answers
-- would block all later ones.
local function refresh_lenses()
  if type(vim.lsp.inlay_hint) ~= "table" and vim.b.desc_attached then
    vim.lsp.codelens.refresh()
  end
end
vim.api.nvim_create_autocmd({ "DiagnosticChanged", "BufEnter" }, {
  group = vim.api.nvim_create_augroup("desc_verdicts", {}),
  callback = refresh_lenses,
})

---@type {name: string, cmd: string[], root_dir: string, on_attach: fun(client: table, buffer: integer)}
local config = { name = "desc", cmd = { "desc", "lsp" }, root_dir = vim.fn.getcwd(), on_attach = on_attach }
if vim.lsp.start then
  vim.lsp.start(config)
else
  -- Neovim 0.7 does not share a server between buffers by itself.
  if not vim.lsp.get_client_by_id(vim.g.desc_client or -1) then
    vim.g.desc_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.desc_client)
end
