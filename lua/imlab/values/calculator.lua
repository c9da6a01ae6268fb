-- im.math: functions that take a number, a complex number, a list or an array alike.
local native = require "imlab.native"
local array = require "imlab.values.array"
local check = require "imlab.util.check"

local methods = array.methods

local calculator = { pi = math.pi, slice = methods.slice }

local MOST_VALUES = 1000000

---@param name string
---@param x any
---@return number|Array
local function numeric(name, x)
  if type(x) == "number" or native.is_array(x) then return x end
  if not check.is_plain(x) then
    check.refuse(name .. "'s argument", x, "a number, a list of numbers or an array")
  end
  return check.within(name, methods.copy, x)
end

--- Values in the shape of x.
---@param x number|Array
---@param values table
---@return number|Array
local function shaped_as(x, values)
  if type(x) == "number" or #x.shape == 0 then return values[1] end
  return methods.reshape(values, table.unpack(x.shape))
end

--- Defines a function of each element. `of_complex` also takes the reals below `least`.
---@param name string
---@param of_real fun(x: number): number
---@param of_complex (fun(z: Array): Array)?
---@param least number?
local function define(name, of_real, of_complex, least)
  calculator[name] = function(x)
    x = numeric(name, x)
    local re, im, is_real = native.parts(x)
    for _, number in ipairs(least and is_real and re or {}) do
      is_real = is_real and (number >= least or number ~= number)
    end
    if not (is_real or of_complex) then
      check.fail("%s takes real numbers%s; see abs and real", name, least and " from 0 up" or "")
    end
    for i = 1, #re do
      re[i] = is_real and of_real(re[i]) or of_complex(array.complex(re[i], im[i]))
    end
    return shaped_as(x, re)
  end
end

---@param z Array
---@return Array
local function complex_root(z)
  local size = z:abs()
  local larger = math.sqrt((size + math.abs(z.re)) / 2) -- the other part follows without cancellation
  local smaller = size == 0 and 0 or math.abs(z.im) / (2 * larger)
  local sign = z.im < 0 and -1 or 1
  if z.re >= 0 then return array.complex(larger, sign * smaller) end
  return array.complex(smaller, sign * larger)
end

define("sqrt", math.sqrt, complex_root, 0)
for name, base in pairs { log = false, log2 = 2, log10 = 10 } do
  local scale = base and math.log(base) or 1
  define(
    name,
    function(x) return math.log(x, base or nil) end,
    function(z) return (array.complex(0, z:arg()) + math.log(z:abs())) / scale end,
    0
  )
end
for _, name in ipairs { "sin", "cos", "tan", "floor", "ceil" } do
  define(name, math[name])
end
local floor_by_element = calculator.floor
--- Quantisers call this on every sample of a sweep.
---@param x any
---@return number|Array
function calculator.floor(x)
  return native.is_array(x) and native.is_real(x) and native.floor(x) or floor_by_element(x)
end
define("round", function(x) return x < 0 and math.ceil(x - 0.5) or math.floor(x + 0.5) end)
define("erfc", native.erfc)
define("qfunc", function(x) return native.erfc(x / math.sqrt(2)) / 2 end)
define("pow2db", function(power) return 10 * math.log(power, 10) end, nil, 0)
define("mag2db", function(size) return 20 * math.log(size, 10) end, nil, 0)
define("db2pow", function(level) return 10 ^ (level / 10) end)
define("db2mag", function(level) return 10 ^ (level / 20) end)

for name, method in pairs { exp = "exp", abs = "abs", angle = "arg", conj = "conj", sum = "sum" } do
  calculator[name] = function(x) return methods[method](numeric(name, x)) end
end

for name, part in pairs { real = "re", imag = "im" } do
  calculator[name] = function(x) return (numeric(name, x) + array.complex(0, 0))[part] end
end

---@param x any
---@return number|Array
function calculator.mean(x)
  x = numeric("mean", x)
  return methods.sum(x) / #native.parts(x)
end

for name, sign in pairs { max = 1, min = -1 } do
  calculator[name] = function(x, ...)
    for i = 1, ... and select("#", ...) + 1 or 0 do
      check.number(name .. "'s argument " .. i, select(i, x, ...), -math.huge, math.huge)
    end
    local extreme = sign * methods.max(sign * numeric(name, ... and { x, ... } or x))
    return math.tointeger(extreme) or extreme
  end
end

---@param from number
---@param to number
---@param count integer?
---@return Array
function calculator.linspace(from, to, count)
  check.number("from", from, -1e60, 1e60)
  check.number("to", to, -1e60, 1e60)
  count = check.integer("count", count or 100, 1, MOST_VALUES)
  local values = { [count] = to }
  for i = 1, count - 1 do
    values[i] = from + (to + 0.0 - from) * (i - 1) / (count - 1)
  end
  return methods.copy(values)
end

return calculator
