-- Files that imlab does not read, and the line of Python that turns each into one that it does.
local check = require "imlab.util.check"

local foreign = {}

local PICKLE = "it is a Python pickle, which imlab never reads, since loading one can run any code. "
  .. "If you trust it, this line of Python converts it to"

--- By kind: the reason, the modules to import, and the expression that reads a file.
local KINDS = {
  pickle = { PICKLE, "pickle", 'pickle.load(open(%s, "rb"))' },
  torch = { PICKLE, "torch", 'torch.load(%s, map_location="cpu", weights_only=False)' },
  joblib = { PICKLE, "joblib", "joblib.load(%s)" },
  npy = { PICKLE, "numpy", "numpy.load(%s, allow_pickle=True).tolist()" },
  npz = {
    PICKLE,
    "numpy",
    "{k: v.tolist() if v.dtype == object else v for k, v in numpy.load(%s, allow_pickle=True).items()}",
  },
  json = {
    "it is not an imlab result. This line of Python converts other JSON to",
    "json",
    "json.load(open(%s))",
  },
}

local BY_EXTENSION = {
  pkl = "pickle",
  pickle = "pickle",
  p = "pickle",
  pt = "torch",
  pth = "torch",
  joblib = "joblib",
}

--- A .mat file has neither None nor names that begin with a digit, and a list of numbers should be a vector.
local PLAIN = "f = lambda v: {'v' * (not str(k)[:1].isalpha()) + str(k): f(x) for k, x in v.items()} "
  .. "if hasattr(v, 'items') else [f(x) for x in v] if isinstance(v, (list, tuple)) "
  .. "else float('nan') if v is None else v"

--- A file's name as a Python literal.
---@param path string
---@return string
local function literal(path)
  return '"'
    .. path:gsub('[%c\\"]', function(byte) return ("\\x%02x"):format(byte:byte()) end)
    .. '"'
end

--- Why a file is not read, and how to convert it.
---@param path string
---@param kind string
---@return string
function foreign.advice(path, kind)
  local reason, module, reading = table.unpack(KINDS[kind])
  return ("%s %s.mat:\n  import %s, scipy.io; %s; d = f(%s); %s"):format(
    reason,
    path,
    module,
    PLAIN,
    reading:format(literal(path)),
    ('scipy.io.savemat(%s, d if isinstance(d, dict) else {"data": d}, long_field_names=True)'):format(
      literal(path .. ".mat")
    )
  )
end

--- Whether the start of a .npy file says that it holds Python objects, which are pickled.
---@param start string
---@return boolean
function foreign.holds_objects(start) return start:find("^\147NUMPY[^\n]*'|O%d?'") ~= nil end

--- Refuses a pickle, known by its name or by its first bytes.
---@param path string
---@param start string?
function foreign.check(path, start)
  local kind = BY_EXTENSION[(path:match("%.(%w+)$") or ""):lower()]
    or start
      and (start:find("^\128[\2-\5]") and "pickle" or foreign.holds_objects(start) and "npy")
  if kind then check.fail("cannot load %s: %s", path, foreign.advice(path, kind)) end
end

return foreign
