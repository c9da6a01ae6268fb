-- Files of named arrays. Each format gives the same thing: a table of arrays, numbers and texts,
-- with a table for each struct, cell or group.
local native = require "imlab.native"
local check = require "imlab.util.check"
local foreign = require "imlab.files.foreign"

local arrays = { FORMATS = { "npy", "npz", "mat", "h5", "hdf5" }, MEBIBYTES = 257 }

local NPY_HEADER_BYTES, BYTES_AN_ELEMENT = 4200, 16

--- Calls `visit` for each member of a table and of the tables in it, with a path such as "runs[2].ber".
---@param members table
---@param path string
---@param visit fun(path: string, members: table, key: any)
function arrays.walk(members, path, visit)
  local keys = check.sorted_keys(members) ---@type any[] names, or places in a list
  for i = 1, #members do
    keys[i] = i
  end
  for _, key in ipairs(keys) do
    local inner = type(key) == "number" and ("%s[%d]"):format(path, key)
      or path == "" and key
      or path .. "." .. key
    visit(inner, members, key)
    if type(members[key]) == "table" then arrays.walk(members[key], inner, visit) end
  end
end

--- A .mat or HDF5 file's variables, and what was passed over.
---@param path string
---@return table
---@return string[]
function arrays.from_mat(path)
  local found, reasons = native.read_mat(path)
  local passed_over = {}
  arrays.walk(found, "", function(name, members, key)
    local reason = reasons[members[key]]
    if reason then
      passed_over[#passed_over + 1] = ("%s (%s)"):format(name, reason)
      members[key] = nil
      if type(key) == "number" then members[key] = false end -- the others keep their places
    end
  end)
  return found, passed_over
end

--- An array, or the text of one string of bytes.
---@param file string
---@return Array|string
local function decode_member(file)
  local header, rest = file:match("^\147NUMPY\1%z..({[^\n]*)\n()")
  local is_text = header and header:find("'descr': '.S%d+'") and header:find("'shape': %(%)")
  return is_text and native.decode_text((file:sub(rest):match("^[^%z]*")))
    or native.decode_npy(file)
end

--- The room that a member will take, in elements, by its header. Nothing for one that is too large.
---@param start string
---@param size integer
---@return number?
local function room_for(start, size)
  local count = 1.0
  for length in (start:match("shape['\": ]*%(([%dL, ]*)") or ""):gmatch("%d+") do
    count = count * tonumber(length)
  end
  local fits = count <= native.max_elements and size <= arrays.MEBIBYTES << 20
  return fits and math.max(count, size / BYTES_AN_ELEMENT) or nil
end

--- Refuses an archive that unpacks to too much, before any of it is unpacked.
---@param path string
local function check_total(path)
  local zip <close> = native.zip(path)
  local total, limit = 0, native.most_elements_in(native.stamp(path))
  for _, size in zip.next, zip do
    total = total + (room_for(zip:read(NPY_HEADER_BYTES), size) or 0)
  end
  if total > limit then
    check.fail(
      "it unpacks to %.0f elements, and the limit for a file of its size is %.0f; "
        .. "write fewer arrays, or write them uncompressed with numpy.savez",
      total,
      limit
    )
  end
end

---@param path string
---@return table
---@return string[]
---@return boolean? whether it has pickled members
local function from_npz(path)
  check_total(path)
  local zip <close> = native.zip(path)
  local found, passed_over, has_pickles = {}, {}, false
  for member, size in zip.next, zip do
    local name, ok = member:gsub("%.npy$", ""), false
    local content = "it is too large" ---@type Array|string
    local start = zip:read(NPY_HEADER_BYTES)
    if foreign.holds_objects(start) then
      content, has_pickles = "it is pickled", true
    elseif room_for(start, size) then
      ok, content = pcall(decode_member, zip:read(size))
    end
    found[name] = ok and content or nil
    passed_over[#passed_over + 1] = not ok and ("%s (%s)"):format(name, content) or nil
  end
  table.sort(passed_over)
  return found, passed_over, has_pickles
end

---@param path string
---@param extension string any of FORMATS but "npy"
---@param notes Notes
---@return table
function arrays.read(path, extension, notes)
  local found, passed_over, has_pickles = (extension == "npz" and from_npz or arrays.from_mat)(path)
  if passed_over[1] and not found.imlab_json then -- whose curves have empty fields for what they lack
    notes:warn("passed over: %s", notes.list(passed_over))
  end
  if has_pickles then notes:warn("part of %s", (foreign.advice(path, "npz"):gsub("\n ", ""))) end
  return found
end

--- A vector of one row of numbers, or a matrix of several. They may be NaN.
---@param rows number[][]
---@return Array
function arrays.of(rows)
  local flat = {}
  for _, row in ipairs(rows) do
    table.move(row, 1, #row, #flat + 1, flat)
  end
  local vector = native.array_methods.copy(flat)
  return rows[2] and vector:reshape(#rows, #rows[1]) or vector
end

--- A path without its last index, which names all the members of that list together.
---@param path string
---@return string?
function arrays.without_index(path)
  local before, after = path:match("^(.*)%[%d+%](.*)$")
  return before and before .. after
end

--- The one array among a file's variables, or the one that is named, as in Lua, MATLAB or HDF5. The
--- arrays of a cell or a struct array go together, along a new first axis.
---@param file string
---@param found table
---@param name any
---@return Array
function arrays.choose(file, found, name)
  local paths, by_path, lists = {}, {}, {}
  arrays.walk(found, "", function(path, members, key)
    if not native.is_array(members[key]) or #members[key].shape == 0 then return end
    local list = arrays.without_index(path)
    if list and not lists[list] then
      lists[list], paths[#paths + 1] = {}, list
    end
    table.insert(list and lists[list] or paths, list and members[key] or path)
    by_path[path] = members[key]
  end)
  if not paths[1] then check.fail("%s holds no array", file) end
  if type(name) == "string" and not by_path[name] then
    name = name:gsub("[({](%d+)[)}]", "[%1]"):gsub("^/", ""):gsub("/", ".")
  end
  if by_path[name] then return by_path[name] end
  local outer = {}
  for _, path in ipairs(paths) do
    outer[#outer + 1] = found[path] and by_path[path] and path or nil
  end
  local only = not paths[2] and paths[1] or not outer[2] and outer[1] or nil
  name = check.choice("variable", name or only, paths)
  return by_path[name] or native.array(lists[name], #lists[name][1].shape + 1, name)
end

return arrays
