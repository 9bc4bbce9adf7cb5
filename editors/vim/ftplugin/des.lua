-- Starts `desc lsp` in Neovim, unless g:desc_lsp is false.
if vim.g.desc_lsp == false or vim.g.desc_lsp == 0 then
  return
end
if vim.fn.executable("desc") == 0 then
  return vim.notify_once("desc is not on the PATH, so models are not checked", vim.log.levels.WARN)
end

---@type {name: string, cmd: string[], root_dir: string}
local config = { name = "desc", cmd = { "desc", "lsp" }, root_dir = vim.fn.getcwd() }
if vim.lsp.start then
  vim.lsp.start(config)
else
  -- Neovim 0.7 does not share a server between buffers by itself.
  if not vim.lsp.get_client_by_id(vim.g.desc_client or -1) then
    vim.g.desc_client = vim.lsp.start_client(config)
  end
  vim.lsp.buf_attach_client(0, vim.g.desc_client)
end
