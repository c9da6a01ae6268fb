-- Look-up tables: which subcarriers are active for each value of the index bits.
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"
local value = require "imlab.util.value"

local Lut = value.class("lut")
value.expose(Lut, { "n", "k" })

local SHOWN_ROWS = 64

---@param row any
---@param number integer
---@param k integer?
---@return integer[]
local function read_row(row, number, k)
  if not (check.is_plain(row) or native.is_array(row)) or #row == 0 or #row > native.max_n then
    check.refuse("lut row " .. number, row, "a list of subcarrier numbers, such as {1, 3}")
  elseif k and #row ~= k then
    check.fail("lut row %d has %d indices; expected %d, like row 1", number, #row, k)
  end
  local indices = {}
  for i = 1, #row do
    indices[i] = math.type(row[i]) and math.tointeger(row[i])
      or check.fail("lut row %d has %s; indices are whole numbers", number, check.describe(row[i]))
  end
  table.sort(indices)
  return indices
end

--- Checked copies of the rows. Without n, it is the largest index.
---@param given any
---@param n integer?
---@return table
local function read_table(given, n)
  local listed = Lut.is(given) or check.is_plain(given) or native.is_array(given)
  if not listed or #given == 0 then
    check.refuse("lut", given, "a list of rows, such as {{1,3}, {2,4}, {1,4}, {2,3}}")
  elseif #given > native.max_rows then
    check.fail("lut has %d rows; the limit is %d", #given, native.max_rows)
  end
  local rows, largest = {}, 1
  for number = 1, #given do
    rows[number] = read_row(given[number], number, rows[1] and #rows[1])
    largest = math.max(largest, rows[number][#rows[1]])
  end
  n = check.integer("n", n or math.min(largest, native.max_n), 1, native.max_n)
  local state = { n = n, k = #rows[1], rows = rows }
  native.link({ n = n, k = math.min(state.k, n), nfft = n }, { lut = state })
  return state
end

--- Copies of a table share its list of rows, so an edit must replace that list and not change it.
---@param rows table
---@param n integer?
---@return Lut
function Lut.make(rows, n)
  if Lut.is(rows) and (n or rows.n) == rows.n then return Lut.new(check.copy(Lut.state(rows))) end
  if check.is_plain(rows) then n = n or check.options("im.lut", rows, { "n" }, true).n end
  return Lut.new(read_table(rows, n or Lut.is(rows) and rows.n or nil))
end

--- The first `size` patterns of a native link.
---@param handle userdata
---@param size integer?
---@return Lut
function Lut.of_link(handle, size)
  local info, rows = handle:describe().table, {}
  if not size and info.p1 > math.log(native.max_rows, 2) then
    check.fail(
      'a table for (%d,%d) would have 2^%d rows, and the limit is %d; lut = "combinatorial" '
        .. "needs no table",
      info.n,
      info.k,
      info.p1,
      native.max_rows
    )
  end
  size = check.integer("size", size or 1 << info.p1, 1, math.min(1 << info.p1, native.max_rows))
  for row = 1, size do
    rows[row] = handle:pattern(row - 1)
  end
  if size & (size - 1) ~= 0 then return Lut.make(rows, info.n) end -- which refuses it
  return Lut.new { n = info.n, k = info.k, rows = rows }
end

---@param n any
---@param k any
---@param lut string
---@return userdata
local function link_of(n, k, lut)
  n = check.integer("n", n, 1, native.max_n)
  return native.link({ n = n, k = check.integer("k", k, 1, n), nfft = n, lut = lut }, {})
end

---@param n integer
---@param k integer
---@return Lut
function Lut.paper(n, k)
  local handle = link_of(n, k, "auto")
  if handle:describe().combinatorial then
    check.fail(
      "the paper has tables for (4,2) and (4,3), not (%d,%d); see im.lut.combinatorial",
      n,
      k
    )
  end
  return Lut.of_link(handle)
end

---@param n integer
---@param k integer
---@param size integer?
---@return Lut
function Lut.combinatorial(n, k, size) return Lut.of_link(link_of(n, k, "combinatorial"), size) end

---@param n integer
---@param k integer
---@param size integer?
---@return Lut
function Lut.lexicographic(n, k, size)
  local first = Lut.combinatorial(n, k, size)
  local rows = { first[1] }
  for number = 2, #first do
    local row, last = check.copy(rows[number - 1]), first.k
    while row[last] == first.n - first.k + last do
      last = last - 1
    end
    for i = first.k, last, -1 do
      row[i] = row[last] + 1 + i - last
    end
    rows[number] = row
  end
  return Lut.make(rows, first.n)
end

Lut.design_keys = { "n", "k", "size", "seed" }

---@param options table
---@return Lut
function Lut.design(options)
  options = check.options("im.lut.design", options, Lut.design_keys)
  local size = options.size or 1 << link_of(options.n, options.k, "combinatorial"):describe().p1
  return Lut.make(native.design(options.n, options.k, size, check.seed(options.seed)), options.n)
end

---@param state table
---@return integer
function Lut.fields.size(state) return #state.rows end

---@param state table
---@return integer
function Lut.fields.p1(state) return math.floor(math.log(#state.rows, 2) + 0.5) end

--- How many rows use each subcarrier.
---@param state table
---@return integer[]
function Lut.fields.use(state)
  local use = {}
  for n = 1, state.n do
    use[n] = 0
  end
  for _, row in ipairs(state.rows) do
    for _, n in ipairs(row) do
      use[n] = use[n] + 1
    end
  end
  return use
end

---@param state table
---@return integer
function Lut.fields.imbalance(state)
  local use = Lut.fields.use(state)
  return math.max(table.unpack(use)) - math.min(table.unpack(use))
end

---@param state table
---@return integer?
function Lut.fields.min_distance(state)
  local masks, least = {}, nil
  for number, row in ipairs(state.rows) do
    local mask = 0
    for _, n in ipairs(row) do
      mask = mask | 1 << (n - 1)
    end
    for _, other in ipairs(masks) do
      local differing, distance = mask ~ other, 0
      while differing ~= 0 and distance ~= least do
        differing, distance = differing & (differing - 1), distance + 1
      end
      if distance == 2 then return 2 end -- no two patterns are closer
      least = distance
    end
    masks[number] = mask
  end
  return least
end

---@param state table
---@param row any
---@return integer[]?
function Lut.item(state, row)
  if row == #state.rows + 1 then return nil end -- where ipairs ends
  return check.copy(state.rows[check.integer("row", row, 1, #state.rows)])
end

---@param state table
---@param row any
---@param indices any
function Lut.assign(state, row, indices)
  local rows = check.copy(state.rows)
  row = check.integer("row", row, 1, #rows)
  rows[row] = read_row(indices, row, state.k)
  state.rows = read_table(rows, state.n).rows
end

---@param a integer
---@param b integer
---@return Lut
function Lut.methods:swap(a, b)
  local rows = check.copy(Lut.state(self).rows)
  a, b = check.integer("row", a, 1, #rows), check.integer("row", b, 1, #rows)
  rows[a], rows[b] = rows[b], rows[a]
  Lut.state(self).rows = rows
  return self
end

---@param self Lut
---@return integer
function Lut.meta.__len(self) return self.size end

--- The links' descriptions, by the states of the tables that they have handed out.
local schemes = setmetatable({}, { __mode = "k" })

--- Has a table print its rows as this link sends them.
---@param lut Lut
---@param info {has_two_sets: boolean, row_shows: string?}
---@return Lut
function Lut.as_used_by(lut, info)
  schemes[Lut.state(lut)] = info
  return lut
end

--- Rows first to last as the paper prints them, under a heading.
---@param state table
---@param first integer
---@param last integer
---@return string[]
function Lut.lines(state, first, last)
  local scheme = schemes[state] or {}
  local rows = { { "row", "bits", "indices", scheme.row_shows or "subblock" } }
  for number = first, math.min(last, #state.rows) do
    local cells = {}
    for n = 1, state.n do
      local k = check.position(n, state.rows[number])
      cells[n] = scheme.has_two_sets and (k and "A" or "B")
        or text.pad(k and "s" .. k or "0", #tostring(state.k) + 1)
    end
    rows[#rows + 1] = {
      tostring(number),
      "[" .. text.binary(number - 1, Lut.fields.p1(state)):gsub("(%d)", "%1 "):sub(1, -2) .. "]",
      "[" .. table.concat(state.rows[number], " ") .. "]",
      "[" .. table.concat(cells, " ") .. "]",
    }
  end
  return text.columns(rows, "rlll")
end

---@param state table
---@return string
function Lut.summary(state)
  local use, distance = Lut.fields.use(state), Lut.fields.min_distance(state)
  local evenness = Lut.fields.imbalance(state) == 0 and ("even use (%d each)"):format(use[1])
    or "uneven use: " .. table.concat(use, " ")
  return ("N = %d, K = %d, p1 = %d; %s%s"):format(
    state.n,
    state.k,
    Lut.fields.p1(state),
    distance and ("minimum Hamming distance %d; "):format(distance) or "",
    evenness
  )
end

---@param state table
---@return string
function Lut.show(state)
  local lines = Lut.lines(state, 1, SHOWN_ROWS)
  if #state.rows > SHOWN_ROWS then lines[#lines + 1] = ("... to row %d"):format(#state.rows) end
  return Lut.summary(state) .. "\n" .. table.concat(lines, "\n")
end

return Lut
