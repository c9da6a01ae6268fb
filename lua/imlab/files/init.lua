-- Saving and loading, by a file's extension.
local native = require "imlab.native"
local Frame = require "imlab.values.frame"
local check = require "imlab.util.check"
local document = require "imlab.files.document"
local result = require "imlab.values.result"
local results = require "imlab.files.results"
local settings = require "imlab.util.settings"

local files = { RESULT_FORMATS = { "json", "csv", "mat" } }

local LOADED = { "json", "csv", "tsv", "txt", "dat", "log", "out", "mat", "npy", "npz", "h5", "hdf5" }

--- Text that imlab writes may be as large as a result gets. A table that people type is far smaller.
local SAVED_MEBIBYTES, TYPED_MEBIBYTES = 1024, 32

---@param variables table<string, any>
---@return string
function files.encode_variables(variables)
  local list = {}
  for name, content in pairs(variables) do
    if type(name) ~= "string" or not name:find("^%a[%w_]*$") or #name > 63 then
      check.refuse("the variable name", name, "a letter, then up to 62 letters, digits or _")
    end
    content = type(content) == "string" and check.text(name, content)
      or native.array(content, nil, name)
    list[#list + 1] = { name, type(content) == "number" and native.array { content } or content }
  end
  if #list == 0 then check.fail("there is nothing to save; give named arrays, as in {y=y, h=h}") end
  table.sort(list, function(a, b) return a[1] < b[1] end)
  return native.encode_mat(list, nil, nil, nil, true)
end

---@param frame Frame
---@return table<string, any>
local function signals_so_far(frame)
  local variables =
    { n0 = frame.n0, detector_n0 = frame.detector_n0, snr = frame.snr, esn0 = frame.esn0 }
  for _, name in ipairs(Frame.signal_names) do
    if select(2, Frame.stage_of(Frame.state(frame), name)) then variables[name] = frame[name] end
  end
  return variables
end

---@param path string
---@param content any
---@return string
local function encode(path, content)
  if getmetatable(content) == "curve" then content = result.new { content } end
  if getmetatable(content) == "result" then
    return results[check.extension(path, files.RESULT_FORMATS)](document.from_result(content))
  elseif Frame.is(content) then
    if check.extension(path, { "lua", "mat" }) == "mat" then
      return files.encode_variables(signals_so_far(content))
    end
    return require("imlab.files.script")(content)
  elseif check.is_plain(content) and content[1] == nil then
    check.extension(path, { "mat" })
    return files.encode_variables(content)
  end
  if check.extension(path, { "npy", "mat" }) == "mat" then
    return files.encode_variables { data = content }
  end
  return native.encode_npy(content)
end

---@param path string
---@param content any
---@param lock userdata? of the sweep that has claimed the file
function files.write(path, content, lock)
  local _ <close> = native.plain_locale()
  local encoded, extension = encode(path, content), path:match("%.(%w+)$"):lower()
  if #encoded > SAVED_MEBIBYTES << 20 and extension ~= "mat" then
    check.fail(
      "%s would have %.0f MiB, and im.load takes up to %d; save the parts one by one",
      path,
      #encoded / 2 ^ 20,
      SAVED_MEBIBYTES
    )
  end
  native.write(path, encoded, lock)
end

---@param path string
---@param content Result|Curve|Frame|Array|table
function files.save(path, content)
  require("imlab.workbench.launcher").check()
  if settings.leader then files.write(path, content) end
  native.await_leader()
end

--- A text file as UTF-8, whatever Unicode form it was saved in.
---@param path string
---@param mebibytes integer?
---@return string
function files.read_text(path, mebibytes)
  if type(path) ~= "string" then check.refuse("file", path, "a file name") end
  return check.within(
    "cannot read " .. path,
    native.decode_text,
    native.read(path, mebibytes or SAVED_MEBIBYTES)
  )
end

--- A saved result, the file's variables, or with options the curves among them.
---@param path string
---@param extension string
---@param options table?
---@param notes Notes
---@return Result|table
local function load_variables(path, extension, options, notes)
  local found = require("imlab.files.arrays").read(path, extension, notes)
  if type(found.imlab_json) == "string" and not next(options or {}) then
    return document.to_result(native.decode_json(found.imlab_json))
  end
  if next(found) == nil then
    check.fail("it has nothing that imlab can take; %s", notes.lines[1] or "it is empty")
  end
  return options and require("imlab.files.variables").curves(found, options, notes) or found
end

--- Reads a table that someone typed, and makes something of it.
---@param path string
---@param read fun(sheets: Sheet[], options: table, notes: Notes): any
---@param options table
---@param mebibytes integer?
---@return any
function files.load_typed(path, read, options, mebibytes)
  local _ <close> = native.plain_locale()
  local content, notes =
    files.read_text(path, mebibytes or TYPED_MEBIBYTES), require("imlab.files.notes").new(path)
  return notes:close(
    check.within(
      "cannot load " .. path,
      function()
        content = mebibytes and content or require("imlab.files.terminal").shown(content, notes)
        return read(require("imlab.files.sheet").parse(content), options, notes)
      end
    )
  )
end

---@param sheets Sheet[]
---@param options table
---@param notes Notes
---@return Result
local function read_curves(sheets, options, notes)
  local edited = require "imlab.files.edited"
  if not sheets[2] and not next(options) and edited.columns(sheets[1]) then
    return edited.read(sheets[1], notes)
  end
  return require("imlab.files.curves").read(sheets, options, notes)
end

---@param path string
---@param options table?
---@return Result|Array|table<string, Array>
function files.load(path, options)
  local _ <close> = native.plain_locale()
  local extension, context = check.extension(path, LOADED), "cannot load " .. path
  options = options and check.options("im.load", options, require("imlab.files.curves").keys)
  if next(options or {}) and (extension == "npy" or extension == "json") then
    check.fail(
      "%s: options name the columns or variables of a file, and a .%s has none; see im.curve",
      context,
      extension
    )
  elseif extension == "npy" then
    return check.within(context, native.decode_npy, native.read(path, require("imlab.files.arrays").MEBIBYTES))
  elseif check.position(extension, require("imlab.files.arrays").FORMATS) then
    local notes = require("imlab.files.notes").new(path)
    return notes:close(check.within(context, load_variables, path, extension, options, notes))
  elseif extension == "json" then
    local content = files.read_text(path)
    return check.within(
      context,
      function() return document.to_result(native.decode_json(content)) end
    )
  end
  local is_saved =
    require("imlab.files.cells").saved_delimiter((native.read_start(path, 4096):gsub("%z", "")))
  return files.load_typed(path, read_curves, options or {}, is_saved and SAVED_MEBIBYTES or nil)
end

--- The same, with a warning for each curve that a correction has outdated.
---@param path string
---@param options table?
---@return Result|Array|table<string, Array>
function files.load_for_user(path, options)
  local loaded = files.load(path, options)
  if getmetatable(loaded) == "result" then
    require("imlab.measure.corrections").warn(path, loaded)
  end
  return loaded
end

--- The array of a .npy file, or one among another file's variables.
---@param path string
---@param name any which, if there are several
---@return Array
function files.load_array(path, name)
  local arrays = require "imlab.files.arrays"
  check.extension(path, arrays.FORMATS)
  local found = files.load(path)
  return check.is_plain(found) and arrays.choose(path, found, name) or found
end

return files
