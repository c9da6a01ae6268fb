-- Archives whose arrays grow together along their first axis, to sizes that are known beforehand.
-- minizip and matio write one array after the other, so these layouts are worked out here.
local native = require "imlab.native"
local check = require "imlab.util.check"

local growing = {}

---@class Column an array that grows
---@field name string
---@field type "c8"|"c16"|"f8"|"u1" as NumPy calls it
---@field sizes integer[]

---@class Archive
---@field size integer of the file
---@field by_planes boolean whether `append` wants the first index fastest, and the real parts first
---@field append fun(draft: userdata, column: integer, rows_before: integer, data: string)
---@field finish fun(draft: userdata) writes all that lies between the columns

local BYTES = { c8 = 8, c16 = 16, f8 = 8, u1 = 1 }

---@param column Column
---@return integer
local function row_values(column)
  local count = 1
  for axis = 2, #column.sizes do
    count = count * column.sizes[axis]
  end
  return count
end

---@param column Column
---@return integer
function growing.row_bytes(column) return row_values(column) * BYTES[column.type] end

local ZIP64, IN_ZIP64, JANUARY_1980 = 45, 0xffffffff, 33

--- What a zip member's two headers share. Past 4 GiB its sizes and its place go to a zip64 field,
--- and only then, since older versions of minizip misread that field.
---@param member table
---@param with_place boolean
---@return string
---@return string
---@return integer its place, as the directory gives it
local function zip_fields(member, with_place)
  local size, place, extra = member.size, member.place, ""
  if place + size >= IN_ZIP64 then
    local sizes = string.pack(with_place and "<I8I8I8" or "<I8I8", size, size, place)
    size, place, extra = IN_ZIP64, IN_ZIP64, string.pack("<I2s2", 1, sizes)
  end
  return string.pack("<I2I2I2I2I2I4I4I4", ZIP64, 0, 0, 0, JANUARY_1980, member.crc, size, size)
    .. string.pack("<I2I2", #member.name, #extra),
    member.name .. extra,
    place
end

---@param member table
---@return string
local function zip_header(member)
  local fields, rest = zip_fields(member, false)
  return "PK\3\4" .. fields .. rest
end

---@param members table[]
---@param place integer
---@return string
local function zip_directory(members, place)
  local list, count = "", #members
  for _, member in ipairs(members) do
    local fields, rest, at = zip_fields(member, true)
    list = list
      .. string.pack("<c4I2", "PK\1\2", ZIP64)
      .. fields
      .. string.pack("<I2I2I2I4I4", 0, 0, 0, 0, at)
      .. rest
  end
  return list
    .. string.pack("<c4I8I2I2I4I4", "PK\6\6", 44, ZIP64, ZIP64, 0, 0)
    .. string.pack("<I8I8I8I8", count, count, #list, place)
    .. string.pack("<c4I4I8I4", "PK\6\7", 0, place + #list, 1)
    .. string.pack(
      "<c4I2I2I2I2I4I4I2",
      "PK\5\6",
      0,
      0,
      count,
      count,
      #list,
      math.min(place, IN_ZIP64),
      0
    )
end

--- A zip archive of .npy files, without compression.
---@param columns Column[]
---@param fixed table<string, string|Array>
---@return Archive
function growing.npz(columns, fixed)
  local members, place = {}, 0
  ---@param name string
  ---@param head string
  ---@param rest integer
  local function add(name, head, rest)
    local member = {
      name = name .. ".npy",
      head = head,
      size = #head + rest,
      place = place,
      crc = native.crc32(head, 0),
    }
    member.data = place + #zip_header(member) + #head
    members[#members + 1], place = member, member.data + rest
  end
  for _, column in ipairs(columns) do
    local head = native.npy_header(column.type, table.unpack(column.sizes))
    add(column.name, head, column.sizes[1] * growing.row_bytes(column))
  end
  for _, name in ipairs(check.sorted_keys(fixed)) do
    local content = fixed[name]
    local is_text = type(content) == "string"
    add(
      name,
      is_text and native.npy_header("S" .. #content) .. content or native.encode_npy(content),
      0
    )
  end
  return {
    size = place + #zip_directory(members, place),
    by_planes = false,
    append = function(draft, column, rows_before, data)
      local member = members[column]
      member.crc = native.crc32(data, member.crc)
      draft:write(member.data + rows_before * growing.row_bytes(columns[column]), data)
    end,
    finish = function(draft)
      for _, member in ipairs(members) do
        draft:write(member.place, zip_header(member) .. member.head)
      end
      draft:write(place, zip_directory(members, place))
    end,
  }
end

--- Level 5's numbers for an array's class, and for the type of its elements.
local MAT_TYPES = { c8 = { 7, 7 }, c16 = { 6, 9 }, f8 = { 6, 9 }, u1 = { 9, 2 } }
local MAT_MATRIX, MAT_INT8, MAT_INT32, MAT_UINT32, MAT_COMPLEX = 14, 1, 5, 6, 0x800

--- MATLAB reads no larger array from a level 5 file.
growing.MOST_MAT_BYTES = (1 << 31) - 256

---@param kind integer
---@param data string
---@return string
local function mat_element(kind, data)
  return string.pack("=I4s4", kind, data) .. ("\0"):rep(-#data % 8)
end

--- Adds a variable's tags to `marks`, by their places. Returns where each of its parts begins, and its end.
---@param column Column
---@param place integer
---@param marks table<integer, string>
---@return integer[]
---@return integer
local function lay_out_variable(column, place, marks)
  local class, element = table.unpack(MAT_TYPES[column.type])
  local parts, starts = column.type:find("^c") and 2 or 1, {}
  local part_bytes = column.sizes[1] * growing.row_bytes(column) // parts
  local sizes = { column.sizes[1], column.sizes[2] or 1, table.unpack(column.sizes, 3) }
  local head = mat_element(MAT_UINT32, string.pack("=I4I4", class | (parts - 1) * MAT_COMPLEX, 0))
    .. mat_element(MAT_INT32, string.pack("=" .. ("i4"):rep(#sizes), table.unpack(sizes)))
    .. mat_element(MAT_INT8, column.name)
  local at = place + 8 + #head
  for part = 1, parts do
    marks[at], starts[part] = string.pack("=I4I4", element, part_bytes), at + 8
    at = starts[part] + part_bytes
    if at % 8 ~= 0 then marks[at] = ("\0"):rep(-at % 8) end
    at = at + -at % 8
  end
  marks[place] = string.pack("=I4I4", MAT_MATRIX, at - place - 8) .. head
  return starts, at
end

--- A level 5 file: the columns, and after them the fixed variables as any save writes them.
---@param columns Column[]
---@param fixed table<string, string|Array>
---@return Archive
function growing.mat(columns, fixed)
  local HEADER_BYTES, small = 128, require("imlab.files").encode_variables(fixed)
  local total = #check.sorted_keys(fixed) + #columns -- so that a file that is cut short shows it
  local words = small:match("^(.- )%d+ variables") .. total .. " variables"
  local header = words .. small:sub(#words + 1, HEADER_BYTES)
  local marks, starts, place = { [0] = header }, {}, HEADER_BYTES
  for i, column in ipairs(columns) do
    starts[i], place = lay_out_variable(column, place, marks)
  end
  marks[place] = small:sub(HEADER_BYTES + 1)
  return {
    size = place + #marks[place],
    by_planes = true,
    append = function(draft, number, rows_before, data)
      local column, parts = columns[number], starts[number]
      local planes, width = row_values(column), BYTES[column.type] // #parts
      local piece = #data // (planes * #parts)
      for i = 0, planes * #parts - 1 do
        local offset = (i % planes * column.sizes[1] + rows_before) * width
        draft:write(parts[i // planes + 1] + offset, data, i * piece, piece)
      end
    end,
    finish = function(draft)
      for at, mark in pairs(marks) do
        draft:write(at, mark)
      end
    end,
  }
end

return growing
