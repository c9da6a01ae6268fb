-- A stage of your own: a low-resolution ADC at each receive antenna.
local floor = im.math.floor

-- For 1 to 5 bits, the step that gives a Gaussian of unit variance the least error (Max, 1960).
local STEPS = {1.596, 0.9957, 0.586, 0.3352, 0.1881}

--- Each value's nearest level, of 2^bits that lie `step` apart.
---@param values Array
---@param bits integer
---@param step number
---@return Array
local function quantise(values, bits, step)
  local top = (2 ^ bits - 1) / 2
  local levels = floor(values / step) + 0.5
  return ((levels + top):abs() - (levels - top):abs()) * (step / 2) -- limited to -top and top
end

---@param bits integer
---@return Stage
local function adc(bits)
  return im.stage(bits .. "-bit-adc", function(samples)
    for r, own in ipairs(samples) do
      -- The gain control scales each antenna's step to its power in this frame.
      local step = STEPS[bits] * own:norm() / math.sqrt(2 * #own)
      samples[r] = quantise(own.re, bits, step) + im.complex(0, 1) * quantise(own.im, bits, step)
    end
    return samples
  end)
end

local link = im.link{tx = 2, rx = 8, k = 3, mod = "qpsk", nfft = 128, cp = 12}
local experiment = {
  snr = im.range(-6, 12, 2), max_frames = 1000, min_ber = 1e-4,
  plot = {title = "ADCs of 1 to 3 bits", file = "adc.png"},
}
for bits = 1, 3 do experiment[bits] = link:with{rx_stage = adc(bits)} end
table.insert(experiment, link)
im.sweep(experiment)

print()
print(experiment[2]:frame{snr = 10}:run("rx_stage"))
