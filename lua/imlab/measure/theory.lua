-- Curves and tables from formulas.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local result = require "imlab.values.result"
local text = require "imlab.util.text"

local theory = { keys = { "samples", "esn0", "seed", "label" } }

---@param link Link
---@param what string
---@param consequence string
local function warn_of_correlation(link, what, consequence)
  text.warn(
    "warning: a subblock's subcarriers correlate by up to %.2f on this link. %s takes them for independent, %s",
    native.correlation(Link.state(link).handle),
    what,
    consequence
  )
end

---@param link Link
---@param kind string
---@param snr number|number[]
---@param options table?
---@return Curve
function theory.curve(link, kind, snr, options)
  local handle = Link.state(link, "link").handle
  check.choice("kind", kind, native.theory_kinds)
  options = check.options_with_snr("im.theory", snr, options, theory.keys)
  local axis, points, ebn0 = check.axis(options), {}, {}
  for i, given in ipairs(check.snr_list(options[axis], axis)) do
    points[i] = result.new_point(Link.place_point(link, {}, axis, given))
    ebn0[i] = points[i].snr
  end
  -- A bound belongs to no detector, so it takes the detector's place in the label.
  local label, replaced =
    link.label:gsub(" " .. link.detector:gsub("%p", "%%%0") .. "%f[%z ]", " " .. kind, 1)
  if replaced == 0 or kind == "exact" or kind == "mse" then label = link.label .. " " .. kind end
  if options.label ~= nil then check.text("label", options.label) end
  -- No formula draws anything. Scripts may still give these two.
  check.integer("samples", options.samples or 1, 1, 1000000000)
  check.seed(options.seed)
  local bers, ignores_correlation, whitens_interference = native.theory(handle, kind, ebn0)
  if whitens_interference then label = label .. ", assuming white interference" end
  if ignores_correlation then
    label = label .. ", assuming independent subcarriers"
    warn_of_correlation(
      link,
      kind,
      kind == "mmse-semi" and "so the BER can lie well above it"
        or "since the true sum is too large; so it may be no upper bound"
    )
  end
  if kind == "mmse-bound" and Link.state(link).info.truncates then
    label = label .. ", assuming no illegal patterns"
    text.warn(
      'warning: mmse-bound counts no illegal pattern, so it is no upper bound for illegal = "truncate"'
    )
  end
  local curve = { label = options.label or label, link = link, kind = kind }
  for i, ber in ipairs(bers) do
    curve[i], points[i][kind == "mse" and "mse" or "ber"] = points[i], ber
  end
  return result.new_curve(curve)
end

---@param data table
---@param rows string[][]
---@param align string
---@return table
local function printing_as(data, rows, align)
  local shown = table.concat(text.columns(rows, align), "\n")
  return setmetatable(data, { __tostring = function() return shown end })
end

---@param link Link
---@return table[]
function theory.spectrum(link)
  local groups, entries = {}, {}
  for _, entry in ipairs(native.spectrum(Link.state(link, "link").handle)) do
    entry.distance = math.floor(entry.distance * 1e6 + 0.5) / 1e6
    local key = entry.subcarriers .. " " .. entry.distance
    local group = groups[key]
    if group then
      group.pairs, group.bit_errors = group.pairs + entry.pairs, group.bit_errors + entry.bit_errors
    elseif entry.subcarriers > 0 then
      entry.diversity = entry.subcarriers * link.rx
      groups[key], entries[#entries + 1] = entry, entry
    end
  end
  table.sort(entries, function(a, b)
    if a.subcarriers ~= b.subcarriers then return a.subcarriers < b.subcarriers end
    return a.distance < b.distance
  end)
  if native.correlation(Link.state(link).handle) then
    warn_of_correlation(link, "im.spectrum", "so the diversity can be lower than it says")
  end
  local rows = { { "subcarriers", "diversity", "distance^2", "pairs", "bit errors" } }
  for i, entry in ipairs(entries) do
    rows[i + 1] = {
      tostring(entry.subcarriers),
      tostring(entry.diversity),
      text.number(entry.distance, 4),
      text.number(entry.pairs, 4),
      text.number(entry.bit_errors, 4),
    }
  end
  return printing_as(entries, rows, "")
end

return theory
