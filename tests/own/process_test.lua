-- Users' detectors in Python and Octave, which run in a process of their own.
local t = require "support"
local Terminal = require "terminal"

local EXAMPLES = t.source .. "/examples/detectors/mmse_llr."
local small = im.link { nfft = 16, taps = 2 }

local function python(name, body, before)
  local source = "import numpy as np, os, time\n%s\ndef detect(y, h, n0, link):\n    %s\n"
  return t.write(name, source:format(before or "", body:gsub("\n", "\n    ")))
end

local function octave(name, body)
  return t.write(name, ("function answer = detect(y, h, n0, link)\n%s\nend\n"):format(body))
end

local function linked(path, link)
  return (link or small):with { detector = im.detector("mine", path) }
end

local function has_ended(pid)
  local file <close> = io.open(("/proc/%d/stat"):format(pid))
  return not file or (file:read("a") or ") Z"):find("%) Z") ~= nil
end

local ALL_BITS = 'return {"bits": np.full((len(y), 2, 4), %s), "pid": os.getpid()}'
local OCTAVE_BITS = 'answer = struct("bits", repmat(%s, rows(y), 2, 4), "pid", getpid());'

for _, extension in ipairs { "py", "m" } do
  t.test(
    "the example in ." .. extension .. " matches the built-in detector frame for frame",
    function()
      im.detector("mine", EXAMPLES .. extension)
      for _, link in ipairs {
        im.link { k = 3, mod = "qpsk", nfft = 64 },
        im.link { tx = 3, rx = 4, n = 8, k = 3, mod = "16qam", nfft = 200, symbols = 2 },
        im.link { tx = 1, rx = 1, n = 4, k = 1, nfft = 4, taps = 1 },
        im.link { scheme = "vblast", mod = "qpsk", detector = "mmse-llr", nfft = 20 },
        im.link { scheme = "alamouti", mod = "8psk", nfft = 16 },
        im.link { doppler = 300, estimator = "ls", nfft = 64 },
      } do
        local mine = link:with { detector = "mine" }
        for index = 1, 3 do
          local a, b = mine:frame { snr = 4, index = index }, link:frame { snr = 4, index = index }
          t.equal(a:run().decided_bits, b:run().decided_bits)
          t.near(a.llr, b.llr, 1e-8)
          t.near(a:inspect(link.subblocks).gain, b:inspect(link.subblocks).gain, 1e-10)
        end
        t.each_engine(function(engine)
          local result = im.sweep { mine, link, snr = { 0, 6 }, frames = 21, engine = engine }
          t.equal(t.counts { result[1] }, t.counts { result[2] }, link.label)
        end)
        local frame = link:frame { snr = 4 }:run()
        local one = { y = frame.y[1], h = frame.h[1], n0 = frame.n0 }
        t.equal(mine:detect(one).bits, link:detect(one).bits)
      end
    end
  )
end

t.test(
  "bit LLRs from Python serve a code and the achievable rate as the built-in ones do",
  function()
    local path = python(
      "soft.py",
      [[llr = 4 * (h[:, 0, :, 0].conj() * y[:, 0]).sum(-1).real / n0 * link.points[0].real
return {"bits": llr < 0, "bit_llr": llr}]]
    )
    local link =
      im.link { scheme = "vblast", tx = 1, nfft = 100, code = "conv-1/2", detector = "ml" }
    local mine = linked(path, link)
    local result = im.sweep { mine, link, snr = -1, frames = 40 }
    assert(result[2][1].errors > 0)
    t.equal(t.counts { result[1] }, t.counts { result[2] })
    t.near(im.rate(mine, 0, { frames = 9 })[1].rate, im.rate(link, 0, { frames = 9 })[1].rate, 1e-4)
  end
)

t.test("link.words lets a detector serve any scheme", function()
  local path = python(
    "words.py",
    [[words = link.words.reshape(len(link.words), link.n, -1)
miss = abs(y[:, None] - np.einsum("bnrt,int->binr", h, words)) ** 2
return {"x": words[miss.sum((2, 3)).argmin(1)].swapaxes(1, 2)}]]
  )
  for _, link in ipairs {
    im.link { scheme = "qsm", tx = 4, nfft = 16 },
    im.link { scheme = im.codebook { { 1, 0 }, { 0, 1 }, { 1, 1 }, { -1, 0 } }, tx = 1, nfft = 16 },
  } do
    local result =
      im.sweep { linked(path, link), link:with { detector = "ml" }, snr = 0, frames = 30 }
    t.equal(t.counts { result[1] }, t.counts { result[2] })
  end
end)

t.test("exposed values show in explain and in the plots, from one interpreter", function()
  for _, path in ipairs {
    python(
      "show.py",
      [[return {"bits": [["0000", "1111"] ] * len(y), "hunch": abs(y).swapaxes(1, 2), "rho": 7.5,
  "batch": np.full(len(y), len(y)), "pid": os.getpid()}]]
    ),
    octave(
      "show-it.m",
      OCTAVE_BITS:format(1)
        .. "answer.hunch = permute(abs(y), [1 3 2]); answer.rho = 7.5; answer.batch = rows(y);"
    ),
  } do
    local frame = linked(path):frame { snr = 10 }:run()
    local pid = frame:inspect(1).pid
    t.contains(frame:explain(2, 3), "hunch", "rho: 7.5", "batch: 4", "decided  11 | 1 1")
    t.near(frame:inspect(3).hunch, frame.y[3]:abs():transpose(), 1e-12)
    frame:plot("histogram", { value = "hunch", file = "hunch.svg" })
    t.equal(frame.link:with({ cp = 9 }):frame({ snr = 0 }):inspect(1).pid, pid)
    t.equal(frame:next():inspect(1).pid, pid)
  end
end)

t.test("an exception gives its own traceback and the frame, and the detector goes on", function()
  local y = small:frame({ snr = 0, index = 7 }):run().y[1][1][1].re
  for path, words in pairs {
    [python(
      "raise.py",
      ("if (abs(y[:, 0, 0].real - %.9f) < 1e-5).any(): helper()\n"):format(y) .. ALL_BITS:format(0),
      "def helper(): return 1 / 0"
    )] = { "ZeroDivisionError", 'File "raise.py", line 4, in detect', "line 2, in helper" },
    [octave(
      "raise-it.m",
      ("if any(abs(real(y(:, 1, 1)) - %.9f) < 1e-5), error('broken'); end\n"):format(y)
        .. OCTAVE_BITS:format(0)
    )] = { "broken", "raise-it.m:2" },
  } do
    local link = linked(path)
    t.each_engine(function(engine)
      t.fails(
        function() im.sweep { link, snr = 0, frames = 20, engine = engine } end,
        'detector "mine" failed in frame 7: ',
        table.unpack(words)
      )
    end)
    t.equal(im.sweep { link, snr = 0, frames = 6 }[1][1].frames, 6)
  end
end)

t.test("a malformed answer or file says what was expected", function()
  for body, words in pairs {
    ["return y"] = "returned ndarray; expected a dict",
    ["return {}"] = "neither x nor bits",
    ['return {"x": y}'] = "x is 4 x 4 x 2; expected [b][t][n], which is 4 x 2 x 4",
    ['return {"x": "none"}'] = "x is 'none'; expected an array",
    [ALL_BITS:format(2)] = "subblock 1: the answer's bits holds 2",
    [ALL_BITS:format(0.9999999)] = "the answer's bits holds 0.9999999; use 0 and 1",
    [ALL_BITS:format("1 + 1j")] = "the answer's bits holds 1+1j",
    ['return {"bits": [["0000", "1x11"]] * 4}'] = "the answer's bits cannot be made an array",
    ['return {"x": np.ones((4, 2, 4)), "w": [[1], [2, 3]]}'] = "the answer's w cannot be made",
    ['x = np.ones((4, 2, 4)); x[2] = np.nan; return {"x": x}'] = "subblock 3: the answer's x holds nan",
    ['return {"x": np.ones((4, 2, 4)), "w": [1, 2]}'] = "w is 2; expected the 4 subblocks",
    ["link.points[0] = 0"] = "read-only",
  } do
    t.fails(
      function() linked(python("odd.py", body)):frame({ snr = 0 }):run() end,
      "frame 1",
      words
    )
  end
  for _, case in ipairs {
    { "none.py", "x = 1", "defines no function detect" },
    { "syntax.py", "def detect(:", "SyntaxError", "line 1" },
    { "none.m", "x = 1;", "defines no function detect" },
    { "syntax.m", "function a = detect(y)\na = (;\nend", "parse error near line 2" },
  } do
    t.fails(function() im.detector("odd", t.write(case[1], case[2])) end, table.unpack(case, 3))
  end
  t.fails(function() im.detector("odd", "absent.py") end, "cannot read absent.py")
end)

t.test("an Octave detector may be a script, or stand behind its helpers", function()
  local detect = "function answer = detect(y, h, n0, link)\n%s\nend\n"
  local helper = "function a = one()\na = 1;\nend\n"
  for name, source in pairs {
    ["script.m"] = "clear all\n" .. helper .. detect:format(OCTAVE_BITS:format("one()")),
    ["second.m"] = "% Gr\246\223e\n" .. helper .. detect:format(OCTAVE_BITS:format("one()")),
    ["own_name.m"] = detect:gsub("detect", "own_name"):format(OCTAVE_BITS:format(1)),
  } do
    t.equal(linked(t.write(name, source)):frame({ snr = 0 }):inspect(1).bits[1], "1111", name)
  end
  t.fails(function() linked(octave("k.m", "keyboard")):frame({ snr = 0 }):run() end, "no terminal")
end)

t.test("prints appear as text, however many, and break nothing", function()
  for _, path in ipairs {
    python(
      "talk.py",
      [[print("x" * 200000 + "\nhello \x1b[2J"); os.write(1, b"raw"); os.write(2, b"1%\r100%\n")]]
        .. "\n"
        .. ALL_BITS:format(0)
    ),
    octave(
      "talk.m",
      [[printf("hello \x1b[2J\nraw"); fprintf(stderr, "1%%\r100%%\n");]] .. OCTAVE_BITS:format(0)
    ),
  } do
    local output, errors, status =
      t.run(('print(im.link{detector=im.detector("d", %q)}:frame{snr=0}:run().stage)'):format(path))
    t.contains(output, "hello \\x1b[2J\nraw\ndemap")
    t.equal({ errors, status }, { "100%\n", 0 })
  end
end)

t.test("after a crash the next call starts the interpreter again", function()
  for path, words in pairs {
    [python("crash.py", "if n0 > 1: os.kill(os.getpid(), 9)\n" .. ALL_BITS:format(0))] = "signal 9",
    [octave("crash.m", "if n0 > 1, exit(3); end\n" .. OCTAVE_BITS:format(0))] = "status 3",
  } do
    local link = linked(path)
    local pid = link:frame({ snr = 20 }):inspect(1).pid
    t.fails(function() im.sweep { link, snr = -20, frames = 8 } end, "frame 1: its process", words)
    assert(has_ended(pid) and link:frame({ snr = 20 }):inspect(1).pid ~= pid)
  end
end)

local HANG = [[
import subprocess
helper = subprocess.Popen(["sleep", "1000"])
print("hanging", os.getpid(), helper.pid)
while True: pass]]

t.test("Ctrl-C ends a hang, and leaves the prompt alive and no process behind", function()
  python("hang.py", HANG)
  octave("hang.m", 'printf("hanging %d %d\\n", getpid(), getpid()); fflush(stdout); while 1, end')
  local terminal <close> = Terminal.open(t.program .. " --plot none")
  terminal:expect("imlab>")
  for i, command in ipairs { '"hang.py")} run()', '"hang.m")} sweep()' } do
    terminal:press("C-l"):type('set{detector=im.detector("mine", ' .. command)
    local pid, helper = terminal:expect("hanging"):match("hanging (%d+) (%d+)")
    terminal:press("C-c"):expect(i == 1 and "interrupted" or "was stopped")
    t.eventually(function() return has_ended(pid) and has_ended(helper) end)
    terminal:press("C-l"):type(i .. " + 4320"):expect("432" .. i)
  end
end)

t.test("a silent detector is pointed out, and dies with imlab even if that is killed", function()
  python("hang.py", HANG)
  local script = [[require("imlab.own.prints").PATIENCE_SECONDS = 1
    im.link{detector=im.detector("d", "hang.py")}:frame{snr=0}:run()]]
  t.write("log", "")
  local pid, wait = t.background(t.program .. " " .. t.write("hang.lua", script) .. " >>log 2>&1")
  t.eventually(
    function() return t.read("log"):find("hanging.*hang.py has not answered for 1 s") end
  )
  local child, helper = t.read("log"):match("hanging (%d+) (%d+)")
  t.succeeds("kill -9 " .. pid)
  wait()
  t.eventually(function() return has_ended(child) and has_ended(helper) end)
end)

t.test(
  "an edit to the file, a helper or its data is picked up, also by a finished frame",
  function()
    for _, case in ipairs {
      { "edit.py", function(bit) python("edit.py", ALL_BITS:format(bit)) end },
      { "edited.m", function(bit) octave("edited.m", OCTAVE_BITS:format(bit)) end },
      {
        python("imports.py", ALL_BITS:format("helper.BIT"), "import helper"),
        function(bit) t.write("helper.py", "BIT = " .. bit) end,
      },
      {
        python("loads.py", ALL_BITS:format('np.load("bit.npy")[0]')),
        function(bit) im.save("bit.npy", { bit }) end,
      },
      {
        octave("calls.m", OCTAVE_BITS:format("helper()")),
        function(bit) t.write("helper.m", ("function b = helper()\nb = %d;\nend"):format(bit)) end,
      },
    } do
      local path, edit = case[1], case[2]
      edit(0)
      local frame = linked(path):frame({ snr = 0, seed = 2 }):run()
      local ones = frame.errors
      assert(ones ~= 32 - ones)
      edit(1)
      t.equal(frame:run().errors, 32 - ones, path)
      edit(0)
      t.contains(frame:explain(1, 1), "decided  00 | 0 0")
      edit(1)
      t.equal(im.sweep { frame.link, snr = 0, seed = 2, frames = 1 }[1][1].errors, 32 - ones, path)
    end
  end
)

t.test("a view that follows an unfinished frame is redrawn a few times after an edit", function()
  local Frame, redraws = require "imlab.values.frame", 0
  local frame, follow =
    linked(python("follow.py", ALL_BITS:format(0))):frame { snr = 0 }, Frame.on_change
  python("follow.py", ALL_BITS:format(1))
  function Frame.on_change(state)
    redraws = redraws + (state.frame == frame and 1 or 0)
    if state.frame == frame and redraws < 9 then frame:inspect(1) end
  end
  local bits = frame:step():inspect(1).bits
  Frame.on_change = follow
  t.equal({ bits[1], redraws <= 2 }, { "1111", true })
end)

t.test("a sweep keeps one version to its end, and resumes only with that one", function()
  local body = 'open("version.py", "w").write("BIT = 1")\n' .. ALL_BITS:format("version.BIT")
  t.write("version.py", "BIT = 0")
  local link = linked(python("self.py", body, "import version"))
  local zeros = small:with {
    detector = im.detector("zeros", function() return { bits = { "0000", "0000" } } end),
  }
  local expected = t.counts(im.sweep { zeros, snr = 0, frames = 40 })
  im.sweep { link, snr = 0, frames = 20, save = "resumed.json" }
  local resume = { link, snr = 0, frames = 40, save = "resumed.json" }
  t.fails(function() im.sweep(resume) end, "another version of detector")
  t.write("version.py", "BIT = 0")
  local output = t.run [[
    local link = im.link{nfft=16, taps=2, detector=im.detector("mine", os.getenv("HOME") .. "/self.py")}
    im.sweep{link, snr=0, frames=40, save="resumed.json"}]]
  t.contains(output, "40")
  t.equal(t.counts(im.load("resumed.json")), expected)
end)

t.test("a missing interpreter or NumPy is named, with its package", function()
  local script = t.write("needs.lua", ('im.detector("d", %q)'):format(EXAMPLES .. "py"))
  local _, errors = t.shell(("PATH=/none %s %s"):format(t.program, script))
  t.contains(errors, "there is no python3 on the PATH (Debian: python3-numpy)")
  t.succeeds("python3 -m venv --without-pip venv")
  _, errors = t.shell(("PATH=$PWD/venv/bin:$PATH %s %s"):format(t.program, script))
  t.contains(errors, "venv/bin/python3, has no NumPy")
end)

t.test("the full-screen view steps and sweeps with it, and shows its prints", function()
  t.write("mmse_llr.py", t.read(EXAMPLES .. "py"))
  python("view.py", "return mmse_llr.detect(y, h, n0, link)", 'import mmse_llr; print("loaded")')
  local terminal <close> = Terminal.open_tui()
  terminal:type(':set{detector=im.detector("mine", "view.py")}'):expect("loaded", "BPSK mine")
  terminal:press("r 3"):expect("subblock 1, mine", "variance")
  terminal:press("s"):expect("s stops", "Mbit/s")
  terminal:press("s"):expect("the sweep was stopped")
end)

--- Each reads the file bit.bin in a way that Python's audit events do not show as a read.
local UNSEEN_READS = {
  mapped = 'BIT = int(np.memmap(os.path.join(".", "BIT.BIN".lower()), np.uint8)[0]) - 48',
  named = "import ctypes; c = ctypes.CDLL(None); text = ctypes.create_string_buffer(2)\n"
    .. 'c.read(c.open("bit.bin".encode(), 0), text, 1); BIT = int(text.value)',
  installed = 'import sys; sys.path.append("site-packages"); from bit import BIT',
  hidden = 'import subprocess; BIT = int(subprocess.check_output(["cat", "BIT.BIN".lower()]))',
}

t.test("retrained weights are used by the next sweep, however they are read", function()
  t.succeeds("mkdir -p site-packages")
  local function train(bit)
    t.write("bit.bin", tostring(bit))
    t.write("site-packages/bit.py", "BIT = " .. bit)
  end
  for name, reading in pairs(UNSEEN_READS) do
    train(0)
    local link = linked(python(name .. ".py", ALL_BITS:format("BIT"), reading))
    local saved = { link, snr = 0, seed = 2, frames = 1, save = name .. ".json" }
    local ones = im.sweep(saved)[1][1].errors
    assert(ones ~= 32 - ones)
    train(1)
    if name ~= "hidden" then
      t.equal(link:frame({ snr = 0, seed = 2 }):run().errors, 32 - ones, name)
    end
    t.equal(im.sweep { link, snr = 0, seed = 2, frames = 1 }[1][1].errors, 32 - ones, name)
    t.fails(function() im.sweep(saved) end, "another version of detector")
    train(0)
    t.equal(im.compare(link, small, { snr = 0, seed = 2, frames = 1 }).a.errors, ones, name)
  end
end)

t.test("a detector that is slow to load says that it is not loaded again", function()
  local Process = require "imlab.own.process"
  local link, usual = linked(python("slow.py", ALL_BITS:format(0))), Process.SLOW_LOAD_SECONDS
  local pid = link:frame({ snr = 0 }):inspect(1).pid
  Process.SLOW_LOAD_SECONDS = 0
  local said = t.warnings(function() im.sweep { link, snr = 0, frames = 1 } end)
  Process.SLOW_LOAD_SECONDS = usual
  t.contains(said, "slow.py took", "not loaded again")
  t.equal(link:frame({ snr = 0 }):inspect(1).pid, pid)
end)

t.test("the number of threads goes on to its thread pools", function()
  python("pools.py", 'print("pool", os.environ.get("OMP_NUM_THREADS"))\n' .. ALL_BITS:format(0))
  local script = [[local link = im.link{detector = im.detector("d", "pools.py")}
    link:frame{snr = 0}:run() im.sweep{link, snr = 0, frames = 1, threads = 5}]]
  t.equal(t.run(script, "--quiet --threads 3"), "pool 3\npool 5\n")
end)

--- PyTorch is too large for the tests to need. This refuses numpy() where its tensors do.
local TENSOR = [[
class Tensor:
    def __init__(self, a, dtype="float32", neg=False): self.a, self.dtype, self.neg = a, dtype, neg
    def detach(self): return self
    cpu = resolve_conj = detach
    def resolve_neg(self): return Tensor(-self.a, self.dtype) if self.neg else self
    def float(self): return Tensor(self.a, neg=self.neg)
    def numpy(self):
        if self.dtype == "bfloat16": raise TypeError("unsupported")
        if self.neg: raise RuntimeError("negative bit")
        return self.a]]

t.test("tensors are taken as bfloat16, as negated views and in lists", function()
  local body = [[ones = np.ones((len(y), 2, 4))
return {"bits": [Tensor(row) for row in ones], "a": Tensor(3 * ones, "bfloat16", neg=True)}]]
  local inside = linked(python("tensor.py", body, TENSOR)):frame({ snr = 0 }):inspect(2)
  t.equal({ inside.bits[2], inside.a[1][1] }, { "1111", -3 })
end)

t.test("a progress bar is shown while it runs, and is no silence", function()
  python("bar.py", [[for i in range(1, 9): os.write(2, b"\r%d/8" % i); time.sleep(0.25)
while n0 < 1 and not os.path.exists("go"): time.sleep(0.05)
]] .. ALL_BITS:format(0))
  local script = [[require("imlab.own.prints").PATIENCE_SECONDS = %d
    im.link{detector=im.detector("d", "bar.py")}:frame{snr=%d}:run()]]
  local errors = select(2, t.run(script:format(1, -10)))
  assert(errors:find("^%d/8\n8/8\n$"), errors)
  local terminal <close> =
    Terminal.open(t.program .. " -i " .. t.write("bar.lua", script:format(99, 9)))
  t.lacks(terminal:expect("8/8"), "7/8")
  t.write("go", "")
  terminal:expect("imlab>")
end)

t.test("multiprocessing can spawn workers, also under PYTHONSAFEPATH", function()
  python(
    "my-pool.py",
    [[with multiprocessing.get_context("spawn").Pool(1) as pool:
    return {"bits": pool.map_async(ones, y).get(20)}]],
    "import multiprocessing\ndef ones(y): return np.ones((2, 4))"
  )
  t.write(
    "pool.lua",
    [[local link = im.link{nfft=8, taps=2, detector=im.detector("d", "my-pool.py")}
    print(link:frame{snr=0}:inspect(1).bits[1])]]
  )
  for _, setting in ipairs { "", "1" } do
    t.equal(
      t.succeeds(("PYTHONSAFEPATH=%s PYTHONPATH= %s pool.lua"):format(setting, t.program)),
      "1111\n"
    )
  end
  python("path.py", ALL_BITS:format(0), "import far_away")
  t.succeeds("mkdir far && touch far/far_away.py")
  t.succeeds(
    "PYTHONSAFEPATH=1 PYTHONPATH=far " .. t.program .. [[ -e 'im.detector("d", "path.py")']]
  )
end)
