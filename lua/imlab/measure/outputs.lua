-- A detector's outputs and own values as test vectors, for a saved frame or a dataset.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"

local outputs = {}

local PREFIX, LONGEST_NAME = "detector_", 56

--- By the names that they get in a file, which MATLAB must take for variables.
---@param stacks table<string, Stack>
---@return table<string, Stack>
function outputs.named(stacks)
  local named = {}
  for name, stack in pairs(stacks) do
    local full = PREFIX .. name
    if not full:find("^[%w_]+$") or #full > LONGEST_NAME or name == "n0" or name:find("_%d+$") then
      local allowed =
        "up to %d letters, digits and _, other than n0 and without _1 or the like at its end"
      check.refuse("the name of a detector's value", name, allowed:format(LONGEST_NAME - #PREFIX))
    end
    named[full] = stack
  end
  return named
end

--- The link's detector in double precision, on the frame that a dataset's source has just made.
---@param link Link
---@param source table
---@param index integer
---@param n0 number that the detector is told
---@return table<string, Stack>
function outputs.of_source(link, source, index, n0)
  local y, h = source:last()
  return outputs.named(native.detect_frame(Link.state(link).handle, y, h, n0, index))
end

--- The arrays that such outputs need, without their first axis.
---@param stacks table<string, Stack>
---@return Column[]
function outputs.columns(stacks)
  local columns = {}
  for i, name in ipairs(check.sorted_keys(stacks)) do
    local kind = native.is_real(stacks[name].rows) and "f8" or "c16"
    columns[i] = { name = name, type = kind, sizes = stacks[name].shape }
  end
  return columns
end

--- Where element i of a row, from 0, lies when the first index runs fastest.
---@param i integer
---@param shape integer[]
---@return integer
local function column_major(i, shape)
  local place = 0
  for axis = #shape, 1, -1 do
    place, i = place * shape[axis] + i % shape[axis], i // shape[axis]
  end
  return place
end

---@param values Array
---@param size integer of all its elements in bytes
---@return string
local function bytes_of(values, size) return native.encode_npy(values):sub(-size) end

--- One frame's rows as an archive takes them.
---@param stack Stack?
---@param column Column as the first frame had it
---@param by_planes boolean
---@return string
function outputs.bytes(stack, column, by_planes)
  local shape = table.concat(column.sizes, " x ")
  if
    not stack
    or table.concat(stack.shape, " x ") ~= shape
    or column.type == "f8" and not native.is_real(stack.rows)
  then
    check.fail("%s is not in each frame what it is in the first, so it fills no array", column.name)
  end
  local rows, is_complex = (stack --[[@as Stack]]).rows, column.type == "c16"
  local count, width = rows.shape[1], rows.shape[2]
  if not by_planes then
    return bytes_of(
      is_complex and rows + native.zeros(count, width) or rows,
      count * width * (is_complex and 16 or 8)
    )
  end
  local planes = {}
  for part, values in ipairs { rows.re, is_complex and rows.im or nil } do
    local all = bytes_of(values:transpose(), 8 * count * width)
    for i = 0, width - 1 do
      planes[(part - 1) * width + column_major(i, column.sizes) + 1] =
        all:sub(8 * count * i + 1, 8 * count * (i + 1))
    end
  end
  return table.concat(planes)
end

return outputs
