-- Writes a rule as a user would, with Neovim's own client and commands.
local function await(what, condition) assert(vim.wait(60000, condition, 5), "waited in vain for " .. what) end
local function line(number) return vim.fn.getline(number) end
local function go_to(word) assert(vim.fn.search(word) > 0, word) end

assert(vim.bo.filetype == "nwp" and vim.bo.commentstring == "# %s")
await("the server", function() return next(vim.lsp.buf_get_clients(0)) ~= nil end)
vim.fn.setline(1, { "import std.calls", "field size: int", 'property p=balanced and no node["😀" or szie>1]' })

await("a diagnostic", function() return #vim.diagnostic.get(0) == 1 end)
local found = vim.diagnostic.get(0)[1]
assert(line(3):sub(found.col + 1, found.end_col) == "szie", vim.inspect(found))

vim.ui.select = function(choices, _, choose) choose(choices[1]) end
go_to("szie")
vim.lsp.buf.code_action()
await("the fix", function() return line(3):find("size>1") and #vim.diagnostic.get(0) == 0 end)

vim.fn.cursor(1, 1)
go_to("size")
vim.lsp.buf.rename("bytes")
await("the new name", function() return line(2) == 'field bytes: int from "size"' end)

local format = vim.lsp.buf.format or vim.lsp.buf.formatting
format()
await("formatting", function() return line(3) == 'property p = balanced and no node["😀" or bytes > 1]' end)

vim.o.hidden = true
go_to("balanced")
vim.lsp.buf.definition()
await("the definition", function() return vim.fn.expand("%:t") == "std.calls.nwp" end)
assert(vim.fn.expand("<cword>") == "balanced" and vim.startswith(line("."), "let balanced"))
io.stdout:write("done")
