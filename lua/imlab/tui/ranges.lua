-- The values through which one key sweeps a parameter.
local Link = require "imlab.values.link"

local FIXED = {
  tx = { 1, 2, 3, 4, 6, 8 },
  rx = { 1, 2, 3, 4, 6, 8 },
  n = { 2, 4, 8, 16, 32 },
  list = { 1, 2, 4, 8, 16, 32 },
  nfft = { 64, 128, 256, 512, 1024, 2048 },
  symbols = { 2, 4, 8, 16, 32 },
  taps = { 1, 2, 4, 8, 16, 32 },
  delay_spread = { 1e-8, 3e-8, 1e-7, 3e-7, 1e-6 },
  rician_k = { 0, 1, 2, 4, 6, 10 },
  corr_tx = { 0, 0.2, 0.4, 0.6, 0.8, 0.9 },
  corr_rx = { 0, 0.2, 0.4, 0.6, 0.8, 0.9 },
  backoff = { 0, 2, 4, 6, 8, 10 },
  csi_q = { 0.25, 0.5, 1, 2, 4, 8 },
  csi_error = { 0, 0.01, 0.02, 0.03, 0.04, 0.05 },
  pilot_spacing = { 4, 6, 8, 12, 16, 24, 32, 48 },
  pilot_period = { 1, 2, 3, 4, 6, 8 },
  iterations = { 1, 2, 3, 4, 6 },
}

--- As multiples of another parameter.
local RELATIVE = {
  doppler = { "spacing", 0, 0.02, 0.04, 0.06, 0.08, 0.1 },
  cfo = { "spacing", 0, 0.02, 0.04, 0.06, 0.08, 0.1 },
  phase_noise = { "spacing", 0, 0.002, 0.004, 0.006, 0.008, 0.01 },
  spacing = { "spacing", 0.25, 0.5, 1, 2, 4 },
  used = { "nfft", 0.25, 0.5, 0.75, 1 },
  cp = { "nfft", 0, 1 / 256, 1 / 128, 1 / 64, 1 / 32, 1 / 16, 1 / 8 },
}

---@param link table
---@param key string
---@return number[]
local function multiples(link, key)
  local values, relative = {}, RELATIVE[key]
  for i = 2, #relative do
    local value = tonumber(("%.12g"):format(link[relative[1]] * relative[i])) or 0
    value = relative[1] == "nfft" and math.floor(value) or value
    values[#values + 1] = value ~= values[#values] and value or nil
  end
  return values
end

--- A parameter that has no range here is swept from its value upward, in doubling steps.
---@param link table
---@param parameter table
---@return any[]
return function(link, parameter)
  local key, values = parameter.key, {}
  if FIXED[key] or RELATIVE[key] then return FIXED[key] or multiples(link, key) end
  if type(link[key]) == "boolean" then return { false, true } end
  for _, name in ipairs(parameter.choices and Link.choices(parameter) or {}) do
    values[#values + 1] = not (parameter.kinds[name] or {}).for_checking and name or nil
  end
  local most = link.scheme == "gsm" and link.tx or link.n
  for i = 1, parameter.choices and 0 or key == "k" and most or 5 do
    values[i] = key == "k" and i or math.max(1, link[key] or 1) * 2 ^ (i - 1)
  end
  return values
end
