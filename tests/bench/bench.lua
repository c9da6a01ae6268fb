-- The benchmark. Each round measures the two sides of every row one straight after the other, so
-- that both meet the same load on the machine. The table shows the median of each row's ratios.
local now = require("imlab.native").now
local text = require "imlab.util.text"

local ROUNDS, N0F, BITS = tonumber(arg[1] or 9), 0.1, 4096

local function quote(word) return "'" .. word:gsub("'", "'\\''") .. "'" end

local build, here = os.getenv("IMLAB_BUILD"), arg[0]:match("^(.*)/")
local program = quote(build .. "/imlab") .. " --quiet --plot none"

local function numbers_from(command)
  local pipe = io.popen(command)
  local numbers = { pipe:read("n", "n", "n") }
  assert(pipe:close(), "this failed: " .. command)
  return numbers
end

local function sweep_command(link, frames, how)
  how = how or {}
  return ("%s %s %s %s %s %g %d %d"):format(
    how.launcher or "",
    program,
    how.options or "--threads 1",
    quote(here .. "/measure.lua"),
    quote("{" .. link .. "}"),
    how.n0 or N0F,
    frames,
    how.points or 1
  )
end

local function sweep(...)
  local command = sweep_command(...)
  return function() return numbers_from(command) end
end

local function itpp(detector, frames)
  return function()
    local numbers = numbers_from(
      ("OPENBLAS_NUM_THREADS=1 %s %s %g %d"):format(
        quote(build .. "/tests/bench/itpp"),
        detector,
        N0F,
        frames
      )
    )
    return { numbers[1] / BITS, numbers[2] }
  end
end

local function seconds_of(command, repeats)
  return function()
    local start = now()
    for _ = 1, repeats do
      assert(os.execute(command .. " >/dev/null </dev/null"))
    end
    return { (now() - start) / repeats }
  end
end

local MAIN, VBLAST = "tx=4,rx=4,k=3,mod='qpsk'", "scheme='vblast',tx=4,rx=4,mod='qpsk'"
local MPIRUN =
  "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun --oversubscribe -n 2"
local TWO_THREADS = { options = "--threads 2" }
local has_avx512 = os.execute(program .. " --isa avx512 -e '' 2>/dev/null")

local SPEED, BER, MEMORY = 1, 2, 3
local main, long = sweep(MAIN, 20000), sweep(MAIN, 100000)
local vblast, peer = sweep(VBLAST .. ",detector='mmse'", 20000), itpp("mmse", 400)
local vblast_ml, sphere = sweep(VBLAST .. ",detector='ml'", 10000), itpp("sphere", 100)
local avx2 = has_avx512 and sweep(MAIN, 10000, { options = "--threads 1 --isa avx2" })
local largest = sweep("tx=4,rx=8,k=3,mod='qpsk',channel='epa-paper',csi_q=1", 20000, TWO_THREADS)
local SPELLED = "scheme=im.link{}.codebook"
local single_im = sweep("tx=1,rx=1,mod='qpsk'", 100000)
local function single(scheme)
  return sweep(("scheme='%s',tx=1,rx=1,mod='qpsk',detector='ml'"):format(scheme), 60000)
end
local FIGURES =
  '(cd "$(mktemp -d)" && for f in 3 4 5 6; do %s --threads 2 --example fig$f || exit; done; rm -r "$PWD")'

local BEST_LINK = '(cd "$(mktemp -d)" && %s --threads 2 --example best-link && rm -r "$PWD")'

--- What the machine itself gives for two cores: two programs that share nothing.
local function two_programs()
  local command = sweep_command(MAIN, 100000)
  local both = numbers_from(("{ %s & %s; wait; } | cut -f1"):format(command, command))
  return { both[1] + both[2] }
end

local function outside(job, link, frames)
  local command = ("%s %s %s %s %s"):format(
    program,
    quote(here .. "/outside.lua"),
    job,
    tonumber(link) or quote("{" .. link .. "}"),
    frames or ""
  )
  return function() return numbers_from(command) end
end

--- Bytes a second, as the second number, for a plain write of zeros to the same disk.
local function plain_write()
  local path = os.tmpname()
  local seconds = seconds_of(
    ("dd if=/dev/zero of=%s bs=2M count=200 conv=fsync status=none"):format(quote(path)),
    1
  )()[1]
  os.remove(path)
  return { 0, 400 * 2 ^ 20 / seconds }
end

local function python(arguments)
  local command = ("IMLAB=%s PYTHONPATH=%s python3 -B %s %s"):format(
    quote(build .. "/imlab"),
    quote(here .. "/../../python"),
    quote(here .. "/package.py"),
    arguments
  )
  return function() return numbers_from(command) end
end
local MAIN_SNR = 10 * math.log(im.link({ tx = 4, rx = 4, k = 3, mod = "qpsk" }):n0(0) / N0F, 10)

local dataset = outside("dataset", MAIN, 5000)

--- Through a channel that leaves every correction to be made.
local function recording(frames, more, extension)
  local command = ("%s %s %s %d %s"):format(
    program,
    quote(here .. "/recording.lua"),
    quote("{tx=1,rx=1,k=3,mod='qpsk',used=400,estimator='ls'" .. (more or "") .. "}"),
    frames,
    extension or "cf32"
  )
  return function() return numbers_from(command) end
end

--- The row for the first row's link with more parameters, which give it `symbols` OFDM symbols of
--- data a frame.
local function variant(name, more, frames, least, symbols)
  local changed = sweep(MAIN .. "," .. more, frames)
  return { name .. " / first row", changed, main, least = least, times = symbols }
end

local K_BEST, LARGE = MAIN .. ",detector='k-best'", "tx=8,rx=8,k=3,mod='qpsk'"

--- Noise at which these links have a frame error rate near 1e-2.
local IN_AWGN, IN_FADING = { n0 = 1.5 }, { n0 = 0.485 }
local ldpc =
  sweep("scheme='vblast',tx=1,rx=1,channel='awgn',cp=0,nfft=4096,code='ldpc-1/2'", 4000, IN_AWGN)
local function ldpc_peer()
  return numbers_from(
    ("%s %s %g 100"):format(
      quote(build .. "/tests/bench/itpp_ldpc"),
      quote(here .. "/../data/nr-ldpc-bg2.csv"),
      IN_AWGN.n0
    )
  )
end
local function coded(more, frames) return sweep(MAIN .. ",code=" .. more, frames, IN_FADING) end

local function with_rounds(name, detector, frames, least)
  local more = ("'conv-1/2',iterations=4,detector='%s'"):format(detector)
  return { name, coded(more, frames), main, least = least }
end

local function rare(link, snr, how)
  local command = ("%s --threads 2 %s %s %g %s"):format(
    program,
    quote(here .. "/rare.lua"),
    quote("{" .. link .. "}"),
    snr,
    how or "splitting"
  )
  return function() return numbers_from(command) end
end
local RARE = "tx=2,rx=4,k=3,mod='qpsk'"
local rare_mmse, rare_ml = rare(RARE, 35.5), rare("detector='ml'", 52.5)

local MOVING = "channel='eva',doppler=300,estimator='lmmse',symbols=2"
local PILOTS = "pilot_spacing=16,pilot_period=3,symbols=7"
local WIENER = MAIN .. "," .. PILOTS .. ",estimator='lmmse'"
local OTFS = "tx=1,rx=1,k=3,mod='qpsk',cp=4,taps=4,symbols=16,waveform='otfs',doppler=1850,"
  .. "doppler_model='shifts',nfft="
local function otfs(equalizer, frames, least)
  local name, link = "1x1 OTFS with " .. equalizer, OTFS .. ("64,equalizer='%s'"):format(equalizer)
  local bits = 64 * 16 * 2
  return {
    name .. " / first row, in bits",
    sweep(link, frames),
    main,
    least = least,
    times = bits / BITS,
  }
end
local PASS = "rx_stage=im.stage('pass',function(samples) return samples end)"

local function parallel(name, code, frames)
  local detector = "(function() local built_in = im.link{%s} return im.detector('own', %s, {parallel=true}) end)()"
  local link = MAIN .. ",detector=" .. detector:format(MAIN, code)
  local two, one = sweep(link, frames, TWO_THREADS), sweep(link, frames)
  return { name .. " in parallel, two threads / one", two, one, least = 1.7 }
end

local FEWER_RX = "tx=4,rx=2,k=3,mod='qpsk'"

--- Each row is a name, what is measured, and what that is divided by.
local ROWS = {
  { "4x4 QPSK (4,3) mmse-llr / IT++ V-BLAST MMSE", main, peer, least = 60 },
  { "4x4 QPSK V-BLAST mmse / the same", vblast, peer, least = 50 },
  { "4x4 QPSK V-BLAST ml / IT++ sphere decoder", vblast_ml, sphere, least = 30 },
  variant("mmse-llr-osic", "detector='mmse-llr-osic'", 15000, 1 / 3),
  variant("ml", "detector='ml'", 6000, 1 / 6),
  variant("near-ml", "detector='near-ml'", 4000, 0.15),
  {
    "4x4 8-QAM (16,13) / first row",
    sweep("tx=4,rx=4,n=16,k=13,mod='8qam'", 12000),
    main,
    least = 0.5,
  },
  {
    "4x4 64-QAM (8,6) / first row",
    sweep("tx=4,rx=4,n=8,k=6,mod='64qam'", 12000),
    main,
    least = 0.5,
  },
  { "3x5 QPSK (4,3) / first row", sweep("tx=3,rx=5,k=3,mod='qpsk'", 20000), main, least = 0.5 },
  { "4x2 at N0F = 1e-6 / first row", sweep(FEWER_RX, 10000, { n0 = 1e-6 }), main },
  {
    "4x2 OSIC with conv-1/2 at N0F = 1e-3 / first row",
    sweep(FEWER_RX .. ",detector='mmse-llr-osic',code='conv-1/2'", 3000, { n0 = 1e-3 }),
    main,
  },
  variant("conv-1/2", "code='conv-1/2'", 8000, 0.25),
  variant("ml with conv-1/2", "detector='ml',code='conv-1/2'", 2500, 0.1),
  variant("k-best", "detector='k-best'", 5000, 0.2),
  { "the same at N0F = 0.5", sweep(K_BEST, 4000, { n0 = 0.5 }), main },
  {
    "8x8 k-best / 8x8 ml",
    sweep(LARGE .. ",detector='k-best'", 1500),
    sweep(LARGE .. ",detector='ml'", 40),
    least = 20,
  },
  {
    "4x4 8-QAM (16,13) k-best / first row",
    sweep("tx=4,rx=4,n=16,k=13,mod='8qam',detector='k-best'", 1000),
    main,
  },
  {
    "16x16 256-QAM k-best / first row",
    sweep("tx=16,rx=16,k=3,mod='256qam',detector='k-best'", 100),
    main,
    least = 0.005,
  },
  { "a 1x1 LDPC link / IT++'s decoder alone", ldpc, ldpc_peer, least = 50 },
  { "ldpc-1/2 at FER 1e-2 / first row", coded("'ldpc-1/2'", 5000), main, least = 0.2 },
  { "the same with four rounds", coded("'ldpc-1/2',iterations=4", 5000), main },
  with_rounds("conv-1/2 with four rounds / first row", "mmse-llr", 1500, 0.07),
  with_rounds("the same with k-best", "k-best", 400, 0.03),
  with_rounds("the same with ml", "ml", 200, 0.003),
  with_rounds("the same with mmse-llr-osic", "mmse-llr-osic", 800),
  variant("ls", "estimator='ls',symbols=16", 1500, 0.7, 16),
  variant("lmmse", "estimator='lmmse',symbols=16", 1500, 0.7, 16),
  variant("ls on pilots", PILOTS .. ",estimator='ls'", 3000, 0.6, 6.25),
  variant("lmmse on pilots", PILOTS .. ",estimator='lmmse'", 3000, 0.4, 6.25),
  otfs("mmse", 4000, 0.03),
  otfs("ep", 1000, 0.006),
  variant("300 Hz of Doppler", "doppler=300", 8000, 0.25),
  variant("a prefix of 4", "cp=4", 10000, 0.25),
  variant("cfo of 300 Hz", "cfo=300", 10000, 0.25),
  variant("phase_noise of 50 Hz", "phase_noise=50", 10000),
  variant("backoff of 4 dB", "backoff=4", 8000),
  variant("tdl-c", "channel='tdl-c'", 15000),
  variant("EVA, 300 Hz and lmmse", MOVING, 2000, 0.1, 2),
  variant("3 kHz of Doppler", "doppler=3000", 3000),
  variant("an rx_stage that does nothing", PASS, 2000, 0.15),
  {
    "4x4 QPSK sm, ml / first row",
    sweep("scheme='sm',tx=4,rx=4,mod='qpsk',detector='ml'", 15000),
    main,
    least = 0.5,
  },
  { "4x4 QPSK sm, k-best / first row", sweep("scheme='sm',tx=4,rx=4,mod='qpsk',detector='k-best'", 15000), main },
  { "1x1 QPSK (4,2) dual-mode, ml / ofdm-im", single "dual-mode", single_im, least = 0.25 },
  { "the same for ci", single "ci", single_im, least = 0.25 },
  { "the same for iq", single "iq", single_im, least = 0.25 },
  {
    "2x2 (4,2) BPSK as a codebook / built in, ml",
    sweep(SPELLED .. ",detector='ml'", 40000),
    sweep("detector='ml'", 40000),
    least = 0.25,
  },
  {
    "the same with mmse-llr",
    sweep(SPELLED .. ",detector='mmse-llr'", 40000),
    sweep("detector='mmse-llr'", 60000),
    least = 0.25,
  },
  { "BER 1e-12 to 10 %, 2x4 QPSK (4,3) mmse-llr, s", rare_mmse, most = 10 },
  { "the same for 2x2 BPSK (4,2) ml, s", rare_ml, most = 10 },
  { "4x4 QPSK (4,3) mmse-llr at 1e-12 / the 2x4 link", rare(MAIN, 106), rare_mmse, most = 2 },
  {
    "the same with mmse-llr-osic",
    rare(MAIN .. ",detector='mmse-llr-osic'", 82),
    rare_mmse,
    most = 8,
    once = true,
  },
  {
    "counting / splitting, in time to 10 % at BER 1e-7",
    rare(RARE, 18.9, "counting"),
    rare(RARE, 18.9),
    once = true,
  },
  { "imlab's share of the time with the NumPy example, 4x4", outside("numpy", MAIN), most = 0.25 },
  { "the same for 2x2 BPSK (4,2)", outside("numpy", ""), most = 0.25 },
  { "a sweep's time from Python / from Lua", long, python("sweep " .. MAIN_SNR .. " 100000"), most = 1.05 },
  { "a small call from Python, ms", python "call", most = 0.5 },
  { "im.batches from Python / first row", function() return { python("call")()[2] } end, main },
  { "im.dataset / first row", dataset, main },
  { "im.dataset / a plain write of its bytes", dataset, plain_write, field = 2 },
  {
    "im.dataset's memory for ten times the frames",
    dataset,
    outside("dataset", MAIN, 500),
    field = MEMORY,
    most = 1.2,
    once = true,
  },
  { "a 1x1 recording, million samples a second", recording(20000), times = 1e-6, least = 20 },
  { "the same with 64 subcarriers", recording(20000, ",nfft=64,used=48,cp=8,taps=4"), times = 1e-6 },
  { "the same from a WAV file", recording(200, ",spacing=10", "wav"), times = 1e-6 },
  {
    "a recording's memory for ten times the frames",
    recording(20000),
    recording(2000),
    field = MEMORY,
    most = 1.05,
    once = true,
  },
  { "eight SNR points in one sweep / first row", sweep(MAIN, 5000, { points = 8 }), main },
  { "AVX2 / AVX-512", avx2, main, least = 0.6 },
  { "two threads / one", sweep(MAIN, 200000, TWO_THREADS), long, least = 1.85 },
  parallel("a Lua detector", "function(y,h,n0) return built_in:detect{y=y,h=h,n0=n0} end", 1000),
  parallel("the NumPy example", ("%q"):format(here .. "/../../examples/detectors/mmse_llr.py"), 4000),
  { "two MPI ranks / one", sweep(MAIN, 200000, { launcher = MPIRUN }), long, least = 1.85 },
  { "two separate programs / one", two_programs, long },
  { "time for ten times the frames", sweep(MAIN, 10000), long, times = 10, least = 8, most = 12 },
  {
    "time for ten times the subcarriers",
    main,
    sweep(MAIN .. ",nfft=5120", 2000),
    least = 8,
    most = 12,
  },
  {
    "the same for lmmse on pilots",
    sweep(WIENER, 3000),
    sweep(WIENER .. ",nfft=5120", 300),
    most = 15,
  },
  { "the same for OTFS with mmse", sweep(OTFS .. 64, 8000), sweep(OTFS .. 640, 800), most = 15 },
  {
    "time for ten times a table's columns",
    outside("table", 10000),
    outside("table", 1000),
    most = 15,
  },
  { "--marks for ten times the records", outside("marks", 5000), outside("marks", 500), most = 15 },
  {
    "memory for ten times the frames",
    long,
    sweep(MAIN, 10000),
    field = MEMORY,
    most = 1.05,
    once = true,
  },
  {
    "the same with pilots",
    sweep(WIENER, 10000),
    sweep(WIENER, 1000),
    field = MEMORY,
    most = 1.05,
    once = true,
  },
  {
    "the same for EVA, 300 Hz and lmmse",
    sweep(MAIN .. "," .. MOVING, 5000),
    sweep(MAIN .. "," .. MOVING, 500),
    field = MEMORY,
    most = 1.05,
    once = true,
  },
  { "memory of the paper's largest link, MB", largest, field = MEMORY, most = 64, once = true },
  {
    "the four figures on two cores, s",
    seconds_of(FIGURES:format(program), 1),
    most = 15,
    once = true,
  },
  {
    "the example best-link on two cores, s",
    seconds_of(BEST_LINK:format(program), 1),
    most = 60,
    once = true,
  },
  {
    "memory for 6400 links / for 64",
    outside("links", 6400),
    outside("links", 64),
    field = MEMORY,
    once = true,
  },
  { "time for ten times the links", outside("links", 6400), outside("links", 640), most = 12 },
  { "start to prompt, ms", seconds_of("exec " .. program .. " -i", 10), times = 1000, most = 50 },
  { "first row, Mbit/s", main, times = BITS / 1e6 },
  {
    "one core's peak, Gflop/s",
    has_avx512 and function() return numbers_from(quote(build .. "/tests/bench/peak")) end,
  },
}

for round = 1, ROUNDS do
  io.stderr:write(("round %d of %d\n"):format(round, ROUNDS))
  for _, row in ipairs(ROWS) do
    if row[2] and row[1]:find(arg[2] or "", 1, true) and (round == 1 or not row.once) then
      local field = row.field or SPEED
      local ratio = row[2]()[field] / (row[3] and row[3]()[field] or 1)
      row.samples = text.append(row.samples or {}, { ratio * (row.times or 1) })
    end
  end
end

local lines = { { "case", "target", "result", "range", "" } }
for _, row in ipairs(ROWS) do
  local samples, least, most = row.samples, row.least, row.most
  if samples then
    table.sort(samples)
    local median = samples[(#samples + 1) // 2]
    local target = least and most and ("%g to %g"):format(least, most)
      or most and "at most " .. most
      or least and text.number(least)
    local met = median >= (least or 0) and median <= (most or math.huge)
    lines[#lines + 1] = {
      row[1],
      target or "",
      text.number(median),
      row.once and "" or text.number(samples[1]) .. ".." .. text.number(samples[#samples]),
      target and (met and "met" or "MISSED") or "",
    }
  end
end
print(table.concat(text.columns(lines, "lrrrl"), "\n"))
if arg[2] then return end
print(
  ("\nThe two sides' BER at N0F = %g: MMSE %.2e and %.2e; ML %.2e and %.2e"):format(
    N0F,
    vblast()[BER],
    peer()[BER],
    vblast_ml()[BER],
    sphere()[BER]
  )
)
print(("The two rare BERs: %.1e and %.1e"):format(rare_mmse()[BER], rare_ml()[BER]))
print(("Their BER with LDPC: %.1e and %.1e"):format(ldpc()[BER], ldpc_peer()[BER]))
