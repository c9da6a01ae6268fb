-- Where and how one value differs between two detectors.
local native = require "imlab.native"
local check = require "imlab.util.check"
local relations = require "imlab.compare.relations"
local text = require "imlab.util.text"

local diagnosis = {}

local MOST_PERMUTED_CELLS, MOST_PAIRS = 2048, 4096

---@class Sample some subblocks in which a value differs
---@field shape integer[] of the value in one
---@field axes string[] what each axis counts, such as "antenna"
---@field tolerance number relative; a value that is closer agrees
---@field constants table<string, number>
---@field [integer] table `ours`, `theirs` and their `others` as flat rows, and all the rows of their `frame`

--- The indices, from 1, of a flat position.
---@param shape integer[]
---@param cell integer
---@return integer[]
local function indices_of(shape, cell)
  local indices, rest = {}, cell - 1
  for axis = #shape, 1, -1 do
    indices[axis], rest = rest % shape[axis] + 1, rest // shape[axis]
  end
  return indices
end

---@param x number|Array
---@return number
local function size(x) return type(x) == "number" and math.abs(x) or x:abs() end

---@param sample Sample
---@param x number|Array
---@param y number|Array
---@param floor number for the small values among large ones
---@return boolean
local function agree(sample, x, y, floor)
  return x == y or size(x - y) <= sample.tolerance * (math.min(size(x), size(y)) + floor)
end

--- The values that differ, each as {row, cell}.
---@param sample Sample
---@return integer[][]
local function differing_places(sample)
  local places = {}
  for number, row in ipairs(sample) do
    if #places > MOST_PAIRS then break end
    row.floor = math.min(row.theirs:norm() / 100, 1e60)
    for cell = 1, #row.ours do
      local differs = not agree(sample, row.ours[cell], row.theirs[cell], row.floor)
      places[#places + 1] = differs and { number, cell } or nil
    end
  end
  return places
end

--- Such as ", only on antenna 2", if the differences keep to a part of some axis.
---@param sample Sample
---@param places integer[][]
---@return string
local function region(sample, places)
  local parts = {}
  for axis, length in ipairs(sample.shape) do
    local is_hit, hit = {}, {}
    for _, place in ipairs(places) do
      is_hit[indices_of(sample.shape, place[2])[axis]] = true
    end
    for index = 1, length do
      hit[#hit + 1] = is_hit[index] and index or nil
    end
    if #hit < length and #hit <= 8 and #places >= 3 * #hit then
      parts[#parts + 1] = ("%s%s %s"):format(
        sample.axes[axis],
        #hit > 1 and "s" or "",
        table.concat(hit, ", ")
      )
    end
  end
  return parts[1] and ", only on " .. table.concat(parts, " and ") or ""
end

--- For each cell of ours, the cell of theirs that has its values in all rows, if every cell has one.
---@param sample Sample
---@return integer[]?
local function permutation(sample)
  local cells, sources = #sample[1].ours, {}
  ---@param cell integer
  ---@param source integer
  ---@return boolean
  local function matches(cell, source)
    for _, row in ipairs(sample) do
      if row.floor and not agree(sample, row.ours[cell], row.theirs[source], row.floor) then
        return false
      end
    end
    return true
  end
  for cell = 1, cells <= MOST_PERMUTED_CELLS and cells or 1 do
    for step = 0, cells - 1 do
      local source = (cell + step - 1) % cells + 1
      sources[cell] = sources[cell] or matches(cell, source) and source or nil
    end
    if not sources[cell] then return nil end
  end
  return #sources == cells and sources or nil
end

---@param sample Sample
---@param sources integer[]
---@return string
local function describe_permutation(sample, sources)
  local orders, moved = {}, {}
  for cell, source in ipairs(sources) do
    local from = indices_of(sample.shape, source)
    for axis, index in ipairs(indices_of(sample.shape, cell)) do
      if index ~= from[axis] and not check.position(axis, moved) then moved[#moved + 1] = axis end
      orders[axis] = orders[axis] or {}
      if (orders[axis][index] or index) == index then orders[axis][index] = from[axis] end
    end
  end
  if #moved == 1 then
    local order, fault = orders[moved[1]], "swapped indices"
    for index, source in ipairs(order) do
      if check.position(source, order) ~= index then fault = "a wrong index" end
    end
    local words = "it has %s: its %ss are the other's in the order %s"
    return words:format(fault, sample.axes[moved[1]], table.concat(order, ", "))
  end
  table.sort(moved)
  local words =
    "it has swapped indices: the values are right, but %ss and %ss are mixed up, as by a transpose or a reshape"
  return words:format(sample.axes[moved[1]], sample.axes[moved[2]])
end

---@param sample Sample
---@return string?
local function misplaced_subblocks(sample)
  for number = 1, math.min(#sample, 8) do
    local row, is_found = sample[number], false
    for g = 1, #row.frame do
      is_found = is_found or (row.ours - row.frame[g]):norm() <= sample.tolerance * row.ours:norm()
    end
    if not is_found then return nil end
  end
  return "it has swapped indices: a subblock has the values of another one"
end

---@param sample Sample
---@param places integer[][]
---@return Pairs
local function pairs_at(sample, places)
  local p = { groups = { subblock = {} }, others = {}, constants = sample.constants }
  ---@param row_of fun(row: table): Array
  ---@return Array
  local function gather(row_of)
    local values = {}
    for i, place in ipairs(places) do
      values[i] = row_of(sample[place[1]])[place[2]]
    end
    return native.array_methods.copy(values)
  end
  p.ours, p.theirs =
    gather(function(row) return row.ours end), gather(function(row) return row.theirs end)
  for name in pairs(sample[1].others) do
    local is_whole, values = pcall(gather, function(row) return row.others[name] end)
    p.others[name] = is_whole and values or nil
  end
  for i, place in ipairs(places) do
    p.groups.subblock[i] = place[1]
    for axis, index in ipairs(indices_of(sample.shape, place[2])) do
      p.groups[sample.axes[axis]] = p.groups[sample.axes[axis]] or {}
      p.groups[sample.axes[axis]][i] = index
    end
  end
  return p
end

--- Where it differs, to follow the value's name, and by which simple rule, if any.
---@param sample Sample
---@param is_bits boolean? which follow no arithmetic
---@return string
---@return string?
function diagnosis.of(sample, is_bits)
  local places = differing_places(sample)
  if not places[1] then return "" end
  local where, p = region(sample, places), pairs_at(sample, places)
  if p.ours:norm() * 0 ~= 0 then return where, "it holds NaN or an infinity" end
  local sources = (not is_bits or #sample >= 24) and permutation(sample)
  if sources then return where, describe_permutation(sample, sources) end
  if is_bits then return where end
  return where, #places > 1 and (relations.find(p) or misplaced_subblocks(sample)) or nil
end

--- The place in one subblock where a value differs most, in words, with the antenna and both values.
---@param sample Sample
---@param ours Array
---@param theirs Array
---@return string
---@return integer?
---@return string
---@return string
function diagnosis.largest(sample, ours, theirs)
  local worst, gaps = 1, native.parts((ours - theirs):abs())
  for cell, gap in ipairs(gaps) do
    if gap ~= gap or gap > gaps[worst] then worst = cell end
  end
  local parts, indices = {}, indices_of(sample.shape, worst)
  for axis, index in ipairs(indices) do
    parts[#parts + 1] = sample.shape[axis] > 1 and sample.axes[axis] .. " " .. index or nil
  end
  return table.concat(parts, ", "),
    indices[check.position("antenna", sample.axes)],
    text.complex(ours[worst]),
    text.complex(theirs[worst])
end

return diagnosis
