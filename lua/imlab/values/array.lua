-- Arrays and complex numbers: construction, the methods written in Lua, and printing.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

---@class Array
local methods = native.array_methods
local array = { methods = methods }

local SHOWN_ROWS, SHOWN_COLUMNS, SHOWN_BLOCKS = 8, 6, 2

---@param re number
---@param im number?
---@return Array
function array.complex(re, im)
  return native.array(
    { check.number("re", re, -1e60, 1e60), check.number("im", im or 0, -1e60, 1e60) },
    0
  )
end

---@param size integer
---@return Array
function array.eye(size)
  local matrix = native.zeros(size, size)
  for i = 1, size do
    matrix[i][i] = 1
  end
  return matrix
end

---@param matrix Array|table
---@return Array
function array.inverse(matrix)
  matrix = native.array(matrix, 2, "the matrix")
  return native.solve(matrix, array.eye(math.min(#matrix, matrix.shape[2])))
end

--- A shape as text that leaves out the axes of length 1, for comparing shapes as MATLAB has them.
---@param shape integer[]
---@return string
function array.squeezed(shape)
  return (("," .. table.concat(shape, ",,") .. ","):gsub(",1,", ""):gsub("^,,$", ""))
end

methods.adjoint = native.adjoint

---@return Array
function methods:transpose() return native.adjoint(self):conj() end

---@param index integer
---@return Array
function methods:column(index)
  local columns = methods.transpose(self)
  return columns[check.integer("column", index, 1, #columns)]
end

--- Elements or rows `from` to `to`, both included. A negative place counts from the end.
---@param from integer?
---@param to integer?
---@param step integer?
---@return Array|table
function methods:slice(from, to, step)
  if not (native.is_array(self) or check.is_plain(self)) or #self == 0 then
    check.refuse("what is sliced", self, "an array or a list that is not empty")
  end
  local ends, part = { from or 1, to or -1 }, {}
  for i, name in ipairs { "from", "to" } do
    if check.integer(name, ends[i], -#self, #self) == 0 then
      check.refuse(name, 0, "1 for the first, or -1 for the last")
    end
    ends[i] = ends[i] < 0 and #self + 1 + ends[i] or ends[i]
  end
  step = check.integer("step", step or 1, -#self, math.maxinteger)
  if step == 0 or ends[2] ~= ends[1] and (ends[2] > ends[1]) ~= (step > 0) then
    check.refuse("step", step, ("one that leads from %d to %d"):format(ends[1], ends[2]))
  end
  for i = ends[1], ends[2], step do
    part[#part + 1] = self[i]
  end
  return native.is_array(self) and methods.copy(part) or part
end

---@return number
function methods:norm() return math.sqrt(methods.sum(methods.abs2(self))) end

--- The inner product, in which this array is conjugated.
---@param other Array|table
---@return number|Array
function methods:dot(other) return methods.sum(methods.times(methods.conj(self), other)) end

---@return number
function methods:max()
  local values, _, is_real = native.parts(self)
  if not is_real then check.fail("complex numbers have no order; take :abs() or .re first") end
  local largest = -math.huge
  for _, x in ipairs(values) do
    largest = math.max(largest, x)
  end
  return largest
end

--- Nested lists, with {re, im} for a complex number.
---@return table|number
function methods:table()
  if not native.is_array(self) then self = native.array(self) end
  if type(self) == "number" then return self end
  if #self.shape == 0 then return { self.re, self.im } end
  local list = {}
  for i = 1, #self do
    list[i] = methods.table(self[i])
  end
  return list
end

---@param path string
function methods:save(path) require("imlab.files").save(path, native.array(self)) end

--- The indices to print out of `count`, with false for those left out.
---@param count integer
---@param most integer
---@return (integer|false)[]
local function shown_indices(count, most)
  local indices = {}
  for i = 1, count <= most and count or most - 2 do
    indices[i] = i
  end
  if count > most then text.append(indices, { false, count }) end
  return indices
end

---@param vector Array
---@return string[]
local function row_cells(vector)
  local cells, is_real = {}, type(vector[1]) == "number"
  local most = is_real and (math.type(vector[1]) == "integer" and 24 or 8) or SHOWN_COLUMNS
  for i, index in ipairs(shown_indices(#vector, most)) do
    cells[i] = index and text.complex(vector[index]) or "..."
  end
  return cells
end

--- The first values of an array on one line.
---@param a Array|number
---@return string
function array.first_values(a)
  if type(a) == "number" or #a.shape == 0 then return text.complex(a) end
  while #a.shape > 1 do
    a = a[1]
  end
  return table.concat(row_cells(a), "  ")
end

---@param a Array
---@param prefix string
---@param lines string[]
local function add_blocks(a, prefix, lines)
  if #a.shape > 2 then
    for i = 1, math.min(#a, SHOWN_BLOCKS) do
      add_blocks(a[i], ("%s[%d]"):format(prefix, i), lines)
    end
    if #a > SHOWN_BLOCKS then lines[#lines + 1] = ("... to %s[%d]"):format(prefix, #a) end
    return
  end
  local rows = {}
  for i, index in ipairs(shown_indices(#a, SHOWN_ROWS)) do
    rows[i] = index and text.append({ ("%s[%d]"):format(prefix, index) }, row_cells(a[index]))
      or { "..." }
  end
  text.append(lines, text.columns(rows, "l"))
end

---@param a Array
---@return string
function native.array_metatable.__tostring(a)
  if #a.shape == 0 then return ("%.6g%+.6gj"):format(a.re + 0.0, a.im + 0.0) end
  if #a.shape == 1 then
    return "["
      .. array.first_values(a)
      .. "]"
      .. (#a > SHOWN_COLUMNS and ("  (%d values)"):format(#a) or "")
  end
  local lines = { table.concat(a.shape, " x ") .. " array" }
  add_blocks(a, "", lines)
  return table.concat(lines, "\n")
end

---@param a any
---@param b any
---@return string
function native.array_metatable.__concat(a, b) return tostring(a) .. tostring(b) end

return array
