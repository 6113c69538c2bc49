-- Opens the current file with the server in $SERVER, hovers, applies a fix and saves. Prints what it saw as JSON.

local function warnings()
  return vim.diagnostic.get(0, { severity = vim.diagnostic.severity.WARN })
end

local function await(what, condition)
  assert(vim.wait(60000, condition, 20), "timed out waiting for " .. what)
end

local function floating_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), "\n")
    end
  end
end

local function session()
  local client = vim.lsp.start_client({ cmd = { vim.env.SERVER, "serve" }, root_dir = vim.fn.getcwd() })
  vim.lsp.buf_attach_client(0, client)
  await("a warning", function() return #warnings() > 0 end)
  local warning = warnings()[1]
  local line = vim.fn.getline(warning.lnum + 1)
  local seen = { rule = warning.code, marked = line:sub(warning.col + 1, warning.end_col) }

  vim.api.nvim_win_set_cursor(0, { warning.lnum + 1, line:find("same") - 1 })
  vim.lsp.buf.hover()
  await("a hover", floating_text)
  seen.hover = floating_text()

  vim.ui.select = function(items, options, choose)
    for _, item in ipairs(items) do
      if options.format_item(item):find("Iterate over a copy") then return choose(item) end
    end
  end
  vim.lsp.buf.code_action()
  await("the warning to go", function() return #warnings() == 0 end)
  vim.cmd("silent write")
  return seen
end

local succeeded, outcome = pcall(session)
io.stdout:write(vim.fn.json_encode(succeeded and outcome or { error = outcome }))
vim.cmd("qall!")
