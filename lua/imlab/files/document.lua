-- A result as plain, versioned data. Every result format stores this document.
local native = require "imlab.native"
local Link = require "imlab.values.link"
local check = require "imlab.util.check"
local result = require "imlab.values.result"
local splitting = require "imlab.measure.splitting"
local text = require "imlab.util.text"

--- As many curves as a struct array in a .mat file takes.
local document = { MOST_CURVES = 1 << 16 }

local FORMAT, VERSION, MOST_LISTED_INDEX_BITS = "imlab-result", 7, 12

document.COUNTS = check.copy(native.counts)
table.insert(document.COUNTS, check.position("frame_errors", native.counts), "bits")
document.NUMBERS = {
  "snr",
  "snr_low",
  "snr_high",
  "esn0",
  "ber",
  "ber_low",
  "ber_high",
  "fer",
  "fer_low",
  "fer_high",
  "ser",
  "ser_low",
  "ser_high",
  "rate",
  "papr",
  "ccdf",
  "count",
}
text.append(
  text.append(document.NUMBERS, document.COUNTS),
  { "word_errors", "seconds", "squares", "word_squares", "doubt" }
)

--- What only a point from splitting has: whole numbers, and sums over its runs.
local RUN_COUNTS = { "runs", "trial_frames", "trial_failures" }
local RUN_SUMS = { "run_bers", "run_squares", "run_sers", "run_ser_squares", "run_nested" }
local RUN_NUMBERS = text.append(check.copy(RUN_COUNTS), RUN_SUMS)
text.append(document.NUMBERS, RUN_NUMBERS)

--- A file leaves these out where the receiver has the true H, since they are then 0.
local MSE_NUMBERS = { "mse", "mse_low", "mse_high", "mse_squares" }
text.append(document.NUMBERS, MSE_NUMBERS)

local KINDS = text.append({ "simulation", "rate", "required", "papr", "data" }, native.theory_kinds)

---@param curve Curve
---@return table
local function plain_curve(curve)
  local plain =
    { label = curve.label, kind = curve.kind, seed = curve[1] and curve[1].seed, points = {} }
  plain.axis = curve[1] and curve[1].axis
  if curve.link then
    plain.link, plain.revision = Link.to_plain(curve.link), curve.revision or native.revision
    plain.replays, plain.reason = curve.replays, curve.reason
    plain.target, plain.probes, plain.oversample = curve.target, curve.probes, curve.oversample
    for key, fingerprint in pairs(curve.fingerprints or {}) do
      if type(plain.link[key]) == "table" then plain.link[key].fingerprint = fingerprint end
    end
    -- For other programs. A user's own table is in the link, and the others follow from it.
    local p1 = Link.state(curve.link).info.table.p1
    local is_listed = p1 <= MOST_LISTED_INDEX_BITS and type(plain.link.lut) == "string"
    local lut = is_listed and curve.link.table
    if lut then plain.table = table.move(lut, 1, 1 << p1, 1, {}) end
  end
  for i, point in ipairs(curve) do
    plain.points[i] = {
      stop = point.stop == "running" and "interrupted" or point.stop,
      method = point.method == "splitting" and point.method or nil,
      warning = point.warning,
      failing = point.failing,
      by_run = point.by_run,
    }
    for _, key in ipairs(document.NUMBERS) do
      plain.points[i][key] = point[key]
    end
    for _, key in
      ipairs(point.frames and curve.link and Link.knows_h(curve.link) and MSE_NUMBERS or {})
    do
      plain.points[i][key] = nil
    end
  end
  return plain
end

---@param saved Result
---@return table
function document.from_result(saved)
  local plain = {
    format = FORMAT,
    version = VERSION,
    seed = saved.seed,
    engine = saved.engine,
    method = saved.method == "splitting" and saved.method or nil,
    snr = saved.snr,
    esn0 = saved.esn0,
    varied = saved.varied,
    stop = next(saved.stop or {}) and saved.stop or nil,
    curves = {},
  }
  if #saved > document.MOST_CURVES then
    check.fail("a file takes up to %d curves; this result has %d", document.MOST_CURVES, #saved)
  end
  for i, curve in ipairs(saved) do
    plain.curves[i] = plain_curve(result.check(curve, "curve", "result[" .. i .. "]"))
  end
  return plain
end

---@param name string
---@param list any
---@param most integer?
---@return any[]
function document.check_list(name, list, most)
  if type(list) ~= "table" or #list > (most or #list) or next(list) ~= nil and #list == 0 then
    check.refuse(name, list, most and ("a list of up to %d"):format(most) or "a list")
  end
  return list
end

local check_list = document.check_list

--- The wrong bits, frames and words in each run of a user's channel draws.
---@param given any
---@param point table
---@return integer[]
local function read_runs(given, point)
  local by_run = {}
  check_list("by_run", given, 3 * native.most_runs)
  for _, key in ipairs { "errors", "frame_errors", "word_errors" } do
    local left = point[key] or 0
    for _ = 1, native.most_runs do
      by_run[#by_run + 1] = check.integer("a count in by_run", given[#by_run + 1], 0, left)
      left = left - by_run[#by_run]
    end
    if left > 0 then check.fail("its counts in by_run do not add up to its %s", key) end
  end
  return by_run
end

---@param plain table
---@param point table
---@param link Link
local function read_counts(plain, point, link)
  for _, key in ipairs(document.COUNTS) do
    point[key] = check.integer(key, plain[key], 0, math.maxinteger)
  end
  for _, key in ipairs { "ber_low", "ber_high", "fer", "fer_low", "fer_high", "seconds", "squares" } do
    check.number(key, plain[key], 0, 1e300)
  end
  if
    point.frames == 0
    or point.bits ~= point.frames * link.bits_per_frame
    or point.errors > point.bits
    or point.frame_errors > math.min(point.frames, point.errors)
  then
    check.fail("its counts do not fit each other or the link")
  end
  if point.word_errors and point.word_squares then
    point.word_errors = check.integer("word_errors", point.word_errors, 0, math.maxinteger)
  else
    point.word_errors, point.word_squares = nil, nil
  end
  for _, key in ipairs(MSE_NUMBERS) do
    point[key] = Link.knows_h(link) and 0.0
      or plain.mse and check.number(key, plain[key], 0, 1e300)
      or nil
  end
  if Link.state(link).info.draws > 0 then point.by_run = read_runs(plain.by_run, point) end
  point.method, point.failing = "counting", {}
  for i, index in ipairs(check_list("failing", plain.failing, 64)) do
    point.failing[i] = check.integer("a failing frame", index, 1, point.frames)
  end
end

---@param plain table
---@param point table
local function read_run_sums(plain, point)
  for _, key in ipairs(RUN_COUNTS) do
    point[key] = check.integer(key, plain[key], key == "trial_failures" and 0 or 1, math.maxinteger)
  end
  for _, key in ipairs(text.append({ "ber_low", "ber_high", "ser", "seconds" }, RUN_SUMS)) do
    check.number(key, plain[key], 0, 1e300)
  end
  -- A spreadsheet may have kept only the digits that it shows.
  local is_its_mean = math.abs(point.run_bers / point.runs - point.ber) <= 0.01 * point.ber
  if
    point.frames
    or point.trial_failures > point.trial_frames
    or point.ber > 0 and not is_its_mean
  then
    check.fail("its runs do not fit its BER or its counts")
  end
  point.method = "splitting"
end

---@param plain any
---@param curve Curve
---@param setup table the curve as it is in the file
---@return Point
local function read_point(plain, curve, setup)
  if type(plain) ~= "table" then check.refuse("the point", plain, "an object") end
  local point = {}
  for _, key in ipairs(document.NUMBERS) do
    point[key] = plain[key] ~= nil and check.number(key, plain[key], -1e300, 1e300) or nil
  end
  local axis, metric =
    check.choice("axis", setup.axis or "snr", { "snr", "esn0" }),
    curve.kind == "mse" and "mse" or "ber"
  if curve.kind == "data" then
    axis, metric = result.axis_of(point), result.metric_of(point)
  end
  point[axis], point[metric] =
    check.snr(plain[axis], axis), check.number(metric, plain[metric], 0, 1e300)
  if curve.link then Link.place_point(curve.link, point, axis, point[axis]) end
  if curve.revision == 1 and curve.link.backoff and curve.link.estimator ~= "perfect" then
    -- Its training had more energy than it has now, so its two axes lay further apart.
    point.snr, point.esn0 = plain.snr or point.snr, plain.esn0 or point.esn0
  end
  if curve.kind == "simulation" or curve.kind == "rate" then
    local read = curve.kind == "simulation" and point.run_bers and read_run_sums or read_counts
    read(plain, point, curve.link)
    point.link, point.seed = curve.link, check.seed(setup.seed)
    point.stop = check.text("stop", plain.stop):match("^[%a_]+$")
      or check.refuse("stop", plain.stop, "one word")
    point.warning = splitting.warning(point)
  end
  for _, key in ipairs(point.method ~= "splitting" and RUN_NUMBERS or {}) do
    point[key] = nil -- as where a curve has lost its link
  end
  if curve.kind == "rate" then check.number("rate", plain.rate, 0, 1e300) end
  return result.new_point(point)
end

---@param plain any
---@return Point
local function read_papr(plain)
  if type(plain) ~= "table" then check.refuse("the point", plain, "an object") end
  return result.new_point {
    papr = check.number("papr", plain.papr, 0, 100),
    ccdf = check.number("ccdf", plain.ccdf, 1e-300, 1),
    count = check.integer("count", plain.count, 1, math.maxinteger),
    frames = check.integer("frames", plain.frames, 1, math.maxinteger),
  }
end

---@param list any
---@return Replay[]
local function read_replays(list)
  local replays = {}
  for i, plain in ipairs(check_list("replays", list)) do
    if type(plain) ~= "table" then check.refuse("a replay", plain, "an object") end
    replays[i] = {
      at = check.number("a replay's SNR", plain.at, -1000, 1000),
      frames = check.integer("a replay's frames", plain.frames, 1, 1000),
      errors = check.integer("a replay's errors", plain.errors, 0, math.maxinteger),
      squares = check.number("a replay's squares", plain.squares, 0, 1e300),
    }
  end
  return replays
end

---@param plain any
---@param version integer?
---@return Curve
function document.to_curve(plain, version)
  if type(plain) ~= "table" then check.refuse("the curve", plain, "an object") end
  local curve =
    { label = check.text("label", plain.label), kind = check.choice("kind", plain.kind, KINDS) }
  if curve.kind ~= "data" then
    if version == 1 and type(plain.link) == "table" then plain.link.receiver_noise = "thermal" end
    curve.link = Link.from_plain(plain.link or check.fail("it has no link"))
    local revision = check.integer("revision", plain.revision or 1, 1, native.revision)
    curve.revision = revision < native.revision and revision or nil
    for key in pairs(Link.own_code(curve.link)) do
      curve.fingerprints = curve.fingerprints or {}
      curve.fingerprints[key] = plain.link[key].fingerprint
    end
    curve.replays = plain.replays and read_replays(plain.replays)
  end
  if curve.kind == "required" then return require("imlab.files.searches").read(plain, curve) end
  if curve.kind == "papr" then
    curve.oversample = check.integer("oversample", plain.oversample, 1, native.most_oversampling)
  end
  for i, point in ipairs(check_list("points", plain.points)) do
    curve[i] =
      check.within("point " .. i, curve.oversample and read_papr or read_point, point, curve, plain)
  end
  return result.new_curve(curve)
end

---@param plain any
---@return Result
function document.to_result(plain)
  if type(plain) ~= "table" or plain.format ~= FORMAT then
    check.fail("it is not an imlab result")
  end
  if not check.position(plain.version, { 1, 2, 3, 4, 5, 6, VERSION }) then
    check.fail(
      "it has format version %s, and this release reads versions 1 to %d",
      check.describe(plain.version),
      VERSION
    )
  end
  local loaded =
    { seed = plain.seed and check.seed(plain.seed), snr = plain.snr and check.snr_list(plain.snr) }
  loaded.esn0 = plain.esn0 and check.snr_list(plain.esn0, "esn0")
  for i, key in ipairs(plain.varied and check_list("varied", plain.varied, 256) or {}) do
    loaded.varied = text.append(loaded.varied or {}, { check.text("varied[" .. i .. "]", key) })
  end
  loaded.engine = plain.engine and check.choice("engine", plain.engine, Link.ENGINES)
  if plain.engine and (plain.snr or plain.esn0) then
    loaded.stop =
      require("imlab.measure.sweep").read_stop_rule(check.is_plain(plain.stop) and plain.stop or {})
    loaded.method = splitting.read_method(plain.method, loaded.stop)
  end
  for i, curve in ipairs(check_list("curves", plain.curves, document.MOST_CURVES)) do
    loaded[i] = check.within("curve " .. i, document.to_curve, curve, plain.version)
  end
  return result.new(loaded)
end

return document
