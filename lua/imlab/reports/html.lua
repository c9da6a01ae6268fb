-- Values as HTML, for a notebook.
local report = require "imlab.reports.results"
local splitting = require "imlab.measure.splitting"
local text = require "imlab.util.text"

local ENTITIES = { ["<"] = "&lt;", [">"] = "&gt;", ["&"] = "&amp;" }

--- The class keeps MathJax from typesetting a label with dollar signs.
local PAGE = '<div class="tex2jax_ignore mathjax_ignore">%s</div>'
local TITLE = '<div style="margin-top:0.6em"><b>%s</b></div>'

---@param words string
---@return string
local function escaped(words) return (words:gsub("[<>&]", ENTITIES)) end

---@param tag string
---@param cells string[]
---@return string
local function row_of(tag, cells)
  local parts = {}
  for i, cell in ipairs(cells) do
    parts[i] = ("<%s>%s</%s>"):format(tag, escaped(cell), tag)
  end
  return "<tr>" .. table.concat(parts) .. "</tr>"
end

---@param listing Listing
---@return string
local function table_of(listing)
  local rows = {}
  for i, cells in ipairs(listing.rows) do
    rows[i] = row_of("td", cells)
  end
  return ('%s<table style="margin-left:0"><thead>%s</thead><tbody>%s</tbody></table>'):format(
    listing.title and TITLE:format(escaped(listing.title)) or "",
    row_of("th", listing.heading),
    table.concat(rows)
  )
end

---@param curves Curve[]|Result
---@return string
local function of_curves(curves)
  local parts, remarks = {}, text.append({}, curves.notes or {})
  for i, listing in ipairs(report.listings(curves)) do
    parts[i] = table_of(listing)
  end
  for _, curve in ipairs(curves) do
    for _, doubt in ipairs(splitting.doubts(curve)) do
      remarks[#remarks + 1] = curve.label .. ": " .. doubt
    end
  end
  for _, remark in ipairs(remarks) do
    parts[#parts + 1] = "<div>" .. escaped(text.safe(remark)) .. "</div>"
  end
  return table.concat(parts)
end

--- Any other value shows as it prints. A link's and a frame's first line is a title.
---@param shown any
---@return string
return function(shown)
  local class = getmetatable(shown)
  if class == "result" or class == "curve" then
    return PAGE:format(of_curves(class == "curve" and { shown } or shown))
  end
  local counts = require("imlab.measure.complexity").listing(shown)
  if counts then return PAGE:format(table_of(counts)) end
  local printed = escaped(tostring(shown))
  if class == "link" or class == "frame" then printed = printed:gsub("^[^\n]*", "<b>%0</b>") end
  return PAGE:format("<pre>" .. printed .. "</pre>")
end
