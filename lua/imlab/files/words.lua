-- A codebook's words from lists, an array, a function or a file, as one array [i][n] or [i][n][t].
local native = require "imlab.native"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local words = {}

---@param word any
---@param depth integer
---@return any
local function deep_copy(word, depth)
  if native.is_array(word) then return word:copy() end
  if not check.is_plain(word) or depth == 0 then return word end
  local copy = {}
  for key, part in pairs(word) do
    copy[key] = deep_copy(part, depth - 1)
  end
  return copy
end

---@param make fun(bits: integer[], number: integer): any
---@param width any
---@return any[]
local function from_function(make, width)
  width = check.integer("bits", width, 1, native.max_codebook_bits)
  local list = {}
  for number = 0, (1 << width) - 1 do
    local bits = {}
    for i = 1, width do
      bits[i] = number >> width - i & 1
    end
    local ok, word = pcall(make, bits, number)
    if not ok or not word then
      check.fail(
        "codebook row %d, bits %s: %s",
        number + 1,
        text.binary(number, width),
        ok and "the function returned no word" or word
      )
    end
    -- A copy, since the function may fill one table or array again and again.
    list[number + 1] = deep_copy(word, 4)
  end
  return list
end

--- How many indices lead to a row's deepest items.
---@class Depths
---@field values_at integer? numbers and arrays' elements
---@field pairs_at integer? lists of two numbers, which could be {re, im}

---@param item any
---@param depth integer
---@param found Depths
local function survey(item, depth, found)
  if check.is_plain(item) and item[1] ~= nil and depth < 4 then
    for _, part in ipairs(item) do
      if type(part) ~= "number" or depth < 2 or #item ~= 2 then
        survey(part, depth + 1, found)
      else
        found.pairs_at = math.max(found.pairs_at or 0, depth)
      end
    end
    return
  end
  found.values_at =
    math.max(found.values_at or 0, depth + (native.is_array(item) and #item.shape or 0))
end

--- The rank of nested lists, from their first row that settles it. Innermost pairs are complex.
---@param list table
---@param joint boolean?
---@return integer
local function rank_of(list, joint)
  if joint ~= nil then return joint and 3 or 2 end
  for _, row in ipairs(list) do
    local found = {}
    survey(row, 1, found)
    if found.values_at or found.pairs_at == 3 then
      return math.min(3, math.max(found.values_at or 0, found.pairs_at or 0))
    end
  end
  text.warn(
    "warning: the codebook's pairs are taken as {re, im}; "
      .. "joint=false confirms that, and joint=true makes them two antennas"
  )
  return 2
end

--- Row by row, so that a refusal names the row.
---@param list table
---@param rank integer
---@return Array
local function from_lists(list, rank)
  local rows = {}
  for i, row in ipairs(list) do
    local name = "codebook row " .. i
    rows[i] = native.array(row, rank - 1, name)
    local shape, first =
      rank > 1 and table.concat(rows[i].shape, " x "),
      rank > 1 and table.concat(rows[1].shape, " x ")
    if shape ~= first then
      check.fail("%s has %s values; expected %s, like row 1", name, shape, first)
    end
  end
  for key in pairs(list) do
    if key == 0 then check.fail("the codebook has a row 0; its rows count from 1") end
    if math.type(key) and not rows[key] then check.fail("codebook row %d is missing", #rows + 1) end
    if not rows[key] then
      check.fail("the codebook has the key %s; options go in a second table", check.describe(key))
    end
  end
  return native.array(rows, rank, "the codebook")
end

--- Networks often give a complex number as a last axis of two reals.
---@param a Array
---@param joint boolean?
---@return Array
local function with_complex_axis(a, joint)
  local rank = #a.shape
  if rank < 3 or a.shape[rank] ~= 2 or type(a:sum()) ~= "number" then return a end
  if rank == 3 and joint == nil then
    text.warn(
      "warning: the codebook's last axis is taken as two antennas; "
        .. "joint=true confirms that, and joint=false makes it {re, im}"
    )
  end
  if rank == 3 and joint ~= false then return a end
  return native.array(a:table(), rank - 1, "the codebook")
end

---@param source any
---@param options table
---@return Array
function words.read(source, options)
  local joint, given = options.joint, source
  check.flag("joint", joint)
  if type(source) == "function" then given = from_function(source, options.bits) end
  if type(source) == "string" then
    given = require("imlab.files").load_array(source, options.variable)
  end
  if check.is_plain(given) and given[1] ~= nil then
    given = from_lists(given, rank_of(given, joint))
  elseif native.is_array(given) and #given.shape > 0 then
    given = with_complex_axis(given, joint)
  else
    check.refuse("the codebook", given, "a list or an array of words, a function, or a file's name")
  end
  if #given.shape == 1 then given = given:reshape(#given, 1) end
  if joint ~= nil and #given.shape ~= (joint and 3 or 2) then
    check.fail(
      "the codebook is %s; joint=%s needs words[i][n]%s",
      table.concat(given.shape, " x "),
      joint,
      joint and "[t]" or ""
    )
  elseif
    options.bits ~= nil
    and #given ~= 1 << check.integer("bits", options.bits, 1, native.max_codebook_bits)
  then
    check.fail(
      "the codebook has %d rows, and bits = %d needs %d",
      #given,
      options.bits,
      1 << options.bits
    )
  elseif type(source) == "string" and given.shape[2] > #given then
    text.warn(
      "warning: %s is taken as %d words of %d subcarriers; if its columns are the words, transpose it",
      source,
      #given,
      given.shape[2]
    )
  end
  return given:copy()
end

return words
