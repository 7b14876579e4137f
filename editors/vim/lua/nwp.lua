-- Connects Neovim to `nwp lsp`. In init.lua: require("nwp").setup()
local nwp = {}

---@param command? string the nwp program, if it is not on the PATH
---@return nil
function nwp.setup(command)
  ---@type integer?
  local client
  vim.api.nvim_create_autocmd("FileType", {
    group = vim.api.nvim_create_augroup("nwp", {}),
    pattern = "nwp",
    callback = function(event)
      local config = { name = "nwp", cmd = { command or "nwp", "lsp" }, root_dir = vim.fn.getcwd() }
      if vim.lsp.start then
        vim.lsp.start(config)
      else -- Neovim 0.7
        client = client and vim.lsp.get_client_by_id(client) and client or vim.lsp.start_client(config)
        vim.lsp.buf_attach_client(event.buf, client)
        vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
      end
    end,
  })
end

return nwp
