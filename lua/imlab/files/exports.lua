-- A table for a paper, in LaTeX or Markdown. These files do not load again.
local text = require "imlab.util.text"
local typeset = require "imlab.plot.typeset"

local exports = { FORMATS = { "tex", "md" } }

--- All rows, the heading first, with as many cells each. A column of remarks is there if any row has one.
---@param listing Listing
---@return string[][]
---@return integer count of the columns
local function full_rows(listing)
  local rows, count = text.append({ listing.heading }, listing.rows), #listing.heading
  for _, row in ipairs(rows) do
    count = math.max(count, #row)
  end
  for i, row in ipairs(rows) do
    rows[i] = {}
    for place = 1, count do
      rows[i][place] = text.safe(row[place] or "")
    end
  end
  return rows, count
end

---@param listing Listing
---@param place integer
---@return boolean
local function is_text(listing, place) return place == 1 or place > #listing.heading end

--- A cell that imlab has made of numbers and a few words.
---@param cell string
---@return string
local function tex_numbers(cell)
  if cell == "-" then return "--" end
  return (
    cell:gsub(
      "%S+",
      function(word)
        return tonumber(word) and typeset.number(word) or word == "<" and "$<$" or typeset.tex(word)
      end
    )
  )
end

--- It needs no package. The braces before a row keep its first sign from going to the \\ before it.
---@param listing Listing
---@return string
function exports.tex(listing)
  local rows, count = full_rows(listing)
  local columns = "l" .. ("r"):rep(#listing.heading - 1) .. ("l"):rep(count - #listing.heading)
  local lines = { "% A table from imlab, for \\input.", "\\begin{tabular}{" .. columns .. "}" }
  if listing.title then
    local title = typeset.tex(text.safe(listing.title))
    lines[#lines + 1] = ("\\multicolumn{%d}{l}{%s} \\\\"):format(count, title)
  end
  lines[#lines + 1] = "\\hline"
  for i, row in ipairs(rows) do
    for place, cell in ipairs(row) do
      local is_plain = is_text(listing, place) or i == 1 and not tonumber(cell)
      row[place] = is_plain and typeset.tex(cell) or tex_numbers(cell)
    end
    lines[#lines + 1] = (row[1]:find("^%*") and "{}" or "") .. table.concat(row, " & ") .. " \\\\"
    lines[#lines + 1] = (i == 1 or i == #rows) and "\\hline" or nil
  end
  return table.concat(lines, "\n") .. "\n\\end{tabular}\n"
end

local ENTITIES = { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" }

---@param s string
---@return string
local function escaped_for_markdown(s)
  return (
    s:gsub("[\\`*_%[%]|~$#!^<>&]", function(sign) return ENTITIES[sign] or ("\\" .. sign) end)
  )
end

---@param listing Listing
---@return string
function exports.md(listing)
  local rows, rule, align = full_rows(listing), {}, ""
  for _, row in ipairs(rows) do
    for place, cell in ipairs(row) do
      row[place] = escaped_for_markdown(cell)
    end
  end
  for place in ipairs(rows[1]) do
    rule[place] = is_text(listing, place) and ":--" or "--:"
    align = align .. (is_text(listing, place) and "l" or "r")
  end
  table.insert(rows, 2, rule)
  for _, row in ipairs(rows) do
    row[#row + 1] = ""
  end
  local lines = listing.title and { escaped_for_markdown(text.safe(listing.title)), "" } or {}
  for _, line in ipairs(text.columns(rows, align, " | ")) do
    lines[#lines + 1] = "| " .. line
  end
  return table.concat(lines, "\n") .. "\n"
end

return exports
