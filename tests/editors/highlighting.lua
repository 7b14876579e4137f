-- Compares the syntax file with the server's semantic tokens, for each file given, and prints the keywords seen.
local kinds = {
  Comment = "comment", String = "string", SpecialChar = "string", Number = "number", Type = "type",
  Keyword = "keyword", Repeat = "keyword", Special = "keyword", Operator = "keyword", Boolean = "keyword",
}

local function shown_at(line, column)
  local group = vim.fn.synIDattr(vim.fn.synID(line, column, true), "name")
  return group ~= "" and kinds[vim.fn.execute("highlight " .. group):match("links to (%w+)")] or "name"
end

for _, path in ipairs(vim.fn.argv()) do
  vim.cmd("edit " .. vim.fn.fnameescape(path))
  assert(vim.wait(60000, function() return next(vim.lsp.buf_get_clients(0)) ~= nil end), "no server")
  local _, client = next(vim.lsp.buf_get_clients(0))
  local legend = client.server_capabilities.semanticTokensProvider.legend.tokenTypes
  local document = { textDocument = vim.lsp.util.make_text_document_params() }
  local data = client.request_sync("textDocument/semanticTokens/full", document, 60000, 0).result.data
  local line, start = 1, 0
  for at = 1, #data, 5 do
    line, start = line + data[at], data[at + 1] + (data[at] == 0 and start or 0)
    local text = vim.fn.getline(line)
    local first, last = vim.str_byteindex(text, start, true) + 1, vim.str_byteindex(text, start + data[at + 2], true)
    local token_type = legend[data[at + 3] + 1]
    local kind = vim.tbl_contains(vim.tbl_values(kinds), token_type) and token_type or "name"
    for _, column in ipairs({ first, last }) do
      local shown = shown_at(line, column)
      assert(shown == kind, ("%s:%d: `%s` is a %s, not a %s"):format(path, line, text:sub(first, last), kind, shown))
    end
    if kind == "keyword" then io.stdout:write(text:sub(first, last), "\n") end
  end
end
