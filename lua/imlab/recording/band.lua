-- Where a link's frames lie in a file of samples, and which links can go there.
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local text = require "imlab.util.text"

local band = { SOUND_RATE = 48000, SOUND_CARRIER = 6000 }

--- The most samples of a file to one of the link's.
local MOST_RATIO = 20000

---@param link Link
---@return number
function band.rate(link) return link.nfft * link.spacing end

--- In Hz, with half a subcarrier to spare at each side.
---@param link Link
---@return number
function band.width(link) return math.min(link.nfft, link.used + 1) * link.spacing end

--- Such as 7.68 MHz.
---@param hertz number
---@return string
function band.hertz(hertz)
  local size = math.abs(hertz)
  local unit = size >= 1e9 and { 1e9, "GHz" }
    or size >= 1e6 and { 1e6, "MHz" }
    or size >= 1e3 and { 1e3, "kHz" }
    or { 1, "Hz" }
  return text.number(hertz / unit[1], 4) .. " " .. unit[2]
end

--- A real receiver has to find H by itself.
---@param link Link
function band.check_estimator(link)
  if link.estimator ~= "perfect" and link.estimator ~= "initial" then return end
  check.fail(
    'estimator = "%s" needs the true H, which only a simulation knows; set estimator = "ls"%s%s',
    link.estimator,
    link.pilot_spacing and "" or ", which adds training symbols, or that and pilot_spacing",
    Link.knows_h(link) and "" or ", without csi_q and csi_error"
  )
end

---@param link Link
---@param rate number
local function check_width(link, rate)
  if rate > MOST_RATIO * band.rate(link) then
    check.fail(
      "the file's %s are over %d times the link's rate of %s; set spacing = %.4g or more",
      band.hertz(rate),
      MOST_RATIO,
      band.hertz(band.rate(link)),
      1.001 * rate / MOST_RATIO / link.nfft
    )
  end
end

--- A real file holds the frequencies from 0 to half its rate.
---@param link Link
---@param rate number
---@param carrier number
local function check_real(link, rate, carrier)
  local width = band.width(link)
  if width > rate / 2 then
    check.fail(
      "the link's band is %s wide, and a real file at %s holds %s; make it narrower, as with spacing = %.3g",
      band.hertz(width),
      band.hertz(rate),
      band.hertz(rate / 2),
      math.max(1, rate / 8 / link.nfft)
    )
  elseif carrier < width / 2 or carrier > (rate - width) / 2 then
    local allowed = "%.6g to %.6g Hz, which keeps a band of %s below half the rate"
    check.refuse("carrier", carrier, allowed:format(width / 2, (rate - width) / 2, band.hertz(width)))
  end
end

--- Refuses a band that the file cannot hold.
---@param link Link
---@param rate number the file's
---@param is_real boolean
---@param carrier number within the file, in Hz
function band.check(link, rate, is_real, carrier)
  check_width(link, rate)
  if is_real then
    check_real(link, rate, carrier)
    return
  end
  local room = (1.005 * rate - band.width(link)) / 2
  if room < 0 then
    local allowed = "at least %.10g, which is the width of the link's band in Hz"
    check.refuse("sample_rate", rate, allowed:format(band.width(link)))
  elseif math.abs(carrier) > room then
    check.fail(
      "carrier puts the band %s from the middle of the file, which has room for %s; "
        .. "tune the radio to the carrier, or use a higher rate",
      band.hertz(carrier),
      band.hertz(math.max(0, rate - band.width(link)) / 2)
    )
  end
end

return band
