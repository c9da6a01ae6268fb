-- A result's document as JSON, CSV and a MAT-file.
local native = require "imlab.native"
local check = require "imlab.util.check"
local document = require "imlab.files.document"
local serialize = require "imlab.util.serialize"
local text = require "imlab.util.text"

local results = {}

local LINK_COLUMNS = { "scheme", "tx", "rx", "n", "k", "mod", "detector", "channel" }
results.CSV_COLUMNS = text.append(
  text.append({
    "label",
    "stop",
    "curve",
    "failing",
    "setup",
    "by_run",
    "method",
    "warning",
    "reason",
    "efficiency",
  }, require("imlab.values.link").keys),
  document.NUMBERS
)

--- Up to this size every row has the setup, so that any of them may be filtered out.
local LONGEST_REPEATED_SETUP = 4096

--- A spreadsheet's cell holds 32767 characters, and Python's csv module reads 131072.
local LONGEST_CELL = 32000

---@param plain table
---@return string
function results.json(plain) return native.encode_json(plain) .. "\n" end

--- The numeric fields that some point has.
---@param plain table
---@return string[]
local function numbers_in(plain)
  local present, keys = {}, {}
  for _, curve in ipairs(plain.curves) do
    for _, key in ipairs(curve.kind == "papr" and { "papr", "ccdf" } or { "snr", "ber" }) do
      present[key] = true
    end
    for _, point in ipairs(curve.points) do
      for key in pairs(point) do
        present[key] = true
      end
    end
  end
  for _, key in ipairs(document.NUMBERS) do
    keys[#keys + 1] = present[key] and key or nil
  end
  return keys
end

---@param content string
---@return boolean
function results.is_like_formula(content)
  return (content:find("^'*%s*[=+@-]") or content:find("^'*[\t\r]")) ~= nil
end

--- A spreadsheet runs text that begins like a formula, unless an apostrophe comes first. Text that
--- has such apostrophes already gets one more, so that it too comes back as it was.
---@param content any
---@return string
function results.cell(content)
  if type(content) == "number" then return serialize.number(content) end
  if type(content) == "table" then content = content.name or "own" end
  content = content or ""
  if results.is_like_formula(content) then content = "'" .. content end
  return content:find('[,;"%c]') and '"' .. content:gsub('"', '""') .. '"' or content
end

local cell = results.cell

--- What the columns cannot hold: the document, with this curve alone and without its points.
---@param plain table
---@param curve table
---@return string
local function setup_of(plain, curve)
  local setup = check.copy(plain)
  setup.curves = {
    {
      label = curve.label,
      kind = curve.kind,
      seed = curve.seed,
      axis = curve.axis,
      link = curve.link,
      revision = curve.revision,
      replays = curve.replays,
      target = curve.target,
      probes = curve.probes,
      reason = curve.reason,
      oversample = curve.oversample,
    },
  }
  return native.encode_json(setup, true)
end

--- A setup as cells. One that is too long for the column setup goes on in setup_2 and so on, each
--- between bars, which keep its ends from being trimmed or taken for a formula.
---@param json string
---@return string[]
local function setup_cells(json)
  local cells = {}
  for at = 1, #json, LONGEST_CELL do
    local piece = json:sub(at, at + LONGEST_CELL - 1)
    cells[#cells + 1] = cell(#json > LONGEST_CELL and "|" .. piece .. "|" or piece)
  end
  return cells
end

---@param plain table
---@param key string
---@return boolean
local function some_point_has(plain, key)
  for _, curve in ipairs(plain.curves) do
    for _, point in ipairs(curve.points) do
      if point[key] then return true end
    end
  end
  return false
end

--- What the curves' links differ in, and each curve's values. The efficiency counts as a parameter.
---@param saved Result
---@return string[]
---@return table<string, number|string>[]
local function varying_in(saved)
  local differences, links, keys, values = require "imlab.values.differences", {}, {}, {}
  for _, curve in ipairs(saved) do
    links[#links + 1] = curve.link
    keys[1] = keys[1]
      or curve.link and curve.link.efficiency ~= links[1].efficiency and "efficiency"
      or nil
  end
  keys = text.append(differences.keys(links), keys)
  for i, curve in ipairs(saved) do
    values[i] = {}
    for _, key in ipairs(curve.link and keys or {}) do
      local held = differences.value(curve.link, key)
      values[i][key] = type(held) == "number" and held or differences.words(curve.link)[key]
    end
  end
  return keys, values
end

---@param plain table
---@param saved Result
---@return string
function results.csv(plain, saved)
  local numbers, more, varying, values = numbers_in(plain), {}, varying_in(saved)
  for _, key in ipairs(varying) do
    more[#more + 1] = not check.position(key, LINK_COLUMNS) and key or nil
  end
  for number, curve in ipairs(plain.curves) do
    values[number].reason = curve.reason
    more[#more + 1] = curve.reason and more[#more] ~= "reason" and "reason" or nil
  end
  local heading =
    text.append(text.append(text.append({ "label" }, numbers), { "stop" }), LINK_COLUMNS)
  local runs, splits = some_point_has(plain, "by_run"), some_point_has(plain, "method")
  text.append(heading, more)
  text.append(heading, { "curve", "failing", "setup", runs and "by_run" or nil })
  text.append(heading, splits and { "method", "warning" } or {})
  local setups, most = {}, 1
  for number, curve in ipairs(plain.curves) do
    setups[number] = setup_cells(setup_of(plain, curve))
    most = math.max(most, #setups[number])
  end
  for piece = 2, most do
    heading[#heading + 1] = "setup_" .. piece
  end
  local lines = { table.concat(heading, ",") }
  for number, curve in ipairs(plain.curves) do
    local setup = setups[number][1]
    for i = 1, math.max(#curve.points, 1) do
      local point, cells = curve.points[i] or {}, { cell(curve.label) }
      for _, key in ipairs(numbers) do
        cells[#cells + 1] = cell(point[key])
      end
      cells[#cells + 1] = cell(point.stop)
      for _, key in ipairs(LINK_COLUMNS) do
        cells[#cells + 1] = cell(curve.link and curve.link[key])
      end
      for _, key in ipairs(more) do
        cells[#cells + 1] = cell(values[number][key])
      end
      text.append(cells, {
        cell(number),
        table.concat(point.failing or {}, " "),
        (i == 1 or #setup <= LONGEST_REPEATED_SETUP) and setup or "",
        runs and table.concat(point.by_run or {}, " ") or nil,
      })
      local method = point.method or point.frames and "counting"
      text.append(cells, splits and { cell(method), cell(point.warning) } or {})
      for piece = 2, most do
        cells[#cells + 1] = i == 1 and setups[number][piece] or ""
      end
      lines[#lines + 1] = table.concat(cells, ",")
    end
  end
  return table.concat(lines, "\n") .. "\n"
end

--- 1 for each point without a warning, and 0 for the others.
---@param curve table
---@return Array|false
local function trusted_points(curve)
  local column = {}
  for i, point in ipairs(curve.points) do
    column[i] = point.warning and 0 or 1
  end
  return column[1] ~= nil and native.array_methods.copy(column)
end

---@param plain table
---@param saved Result
---@return string
function results.mat(plain, saved)
  local fields, numbers, splits = {}, numbers_in(plain), some_point_has(plain, "method")
  local varying, values = varying_in(saved)
  for number, curve in ipairs(plain.curves) do
    fields[#fields + 1] = { "label", curve.label }
    for _, key in ipairs(numbers) do
      local column, has_any = {}, false
      for i, point in ipairs(curve.points) do
        column[i], has_any = point[key] or 0 / 0, has_any or point[key] ~= nil
      end
      fields[#fields + 1] = { key, has_any and native.array_methods.copy(column) or false }
    end
    if splits then fields[#fields + 1] = { "trusted", trusted_points(curve) } end
    for _, key in ipairs(varying) do
      local held = values[number][key]
      fields[#fields + 1] =
        { (key:gsub("%.", "_")), type(held) == "number" and native.array { held } or held or false }
    end
  end
  local json = native.encode_json(plain, true)
  if #json >= 1 << 30 then
    check.fail("this result is too large for a .mat file; save its curves one by one")
  end
  return native.encode_mat({ { "imlab_json", json } }, "curves", fields, #plain.curves)
end

return results
