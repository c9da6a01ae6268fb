-- What to tell someone whose table does not name its SNRs or its error rates. A hint is an option to
-- copy, so it is given only where the choice is plain.
local check = require "imlab.util.check"
local names = require "imlab.files.names"

local hints = {}

---@class Candidate a column or a variable
---@field place string as messages name it
---@field option string as an option names it
---@field quantity string?
---@field values number[] without those that are missing
---@field is_other boolean? it is known to be neither an SNR nor an error rate

local COUNTERS =
  { "index", "idx", "i", "n", "no", "row", "run", "step", "epoch", "iteration", "iter" }
local LOWEST_SNR, HIGHEST_SNR = -50, 80

---@param candidate Candidate
---@return boolean
local function could_be_rate(candidate)
  local has_fraction = false
  for _, value in ipairs(candidate.values) do
    if value < 0 or value > 1 then return false end
    has_fraction = has_fraction or value % 1 ~= 0
  end
  return has_fraction and not candidate.quantity and not candidate.is_other
end

---@param candidate Candidate
---@return boolean
local function could_be_snr(candidate)
  local values, varies = candidate.values, false
  for _, value in ipairs(values) do
    if value < LOWEST_SNR or value > HIGHEST_SNR then return false end
    varies = varies or value ~= values[1]
  end
  return varies and not (candidate.quantity or candidate.is_other or could_be_rate(candidate))
end

--- Whether a name is that of a count of rows.
---@param meaning Meaning
---@return boolean
function hints.is_counter(meaning) return check.position(meaning.rest, COUNTERS) ~= nil end

--- Those with one of these quantities, or failing that, those that pass a test.
---@param all Candidate[]
---@param quantities string[]
---@param test fun(candidate: Candidate): boolean
---@return Candidate[]
local function candidates(all, quantities, test)
  local passing = {}
  for _, quantity in ipairs(quantities) do
    for _, candidate in ipairs(all) do
      if candidate.quantity == quantity then return { candidate } end
    end
  end
  for _, candidate in ipairs(all) do
    passing[#passing + 1] = test(candidate) and candidate or nil
  end
  return passing
end

---@param list Candidate[]
---@return string
local function either(list)
  local places = {}
  for i = 1, math.min(#list, 6) do
    places[i] = list[i].place
  end
  return table.concat(places, " or ") .. (#list > #places and " or another" or "")
end

---@param all Candidate[]
---@return string
function hints.for_curves(all)
  local axes, rates =
    candidates(all, names.AXES, could_be_snr), candidates(all, names.RATES, could_be_rate)
  if #axes == 1 and #rates == 1 then
    return ("say which hold SNR and BER, as in {%s=%s, %s=%s}"):format(
      axes[1].quantity == "esn0" and "esn0" or "snr",
      axes[1].option,
      rates[1].quantity or "ber",
      rates[1].option
    )
  end
  return "say which hold SNR and BER with the options snr and ber"
    .. (axes[1] and "; the SNR could be " .. either(axes) or "; snr may also list the values")
    .. (rates[1] and "; the error rate could be " .. either(rates) or "")
end

return hints
