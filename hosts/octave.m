% Runs a user's code for imlab. lua/imlab/own/wire.lua describes the messages.
1;

function request = imlab_read(stream)
  request = [];
  count = fread(stream, 1, "uint64");
  if isempty(count), return; end
  data = fread(stream, [1, count], "uint8=>uint8");
  request = struct("link", struct("options", struct()));
  at = 1;
  while data(at) != 10
    stop = at - 1 + find(data(at:min(at + 200, end)) == 10, 1);
    words = ostrsplit(char(data(at:stop - 1)), " ");
    [value, used] = imlab_value(words{2}, str2double(words(3:end)), data, stop);
    at = stop + used + 1;
    if strncmp(words{1}, "link.options.", 13)
      request.link.options.(words{1}(14:end)) = value;
    elseif strncmp(words{1}, "link.", 5)
      request.link.(words{1}(6:end)) = value;
    else
      request.(words{1}) = value;
    end
  end
end

% The value after data(start), and its number of bytes. There the last index is the fastest.
function [value, used] = imlab_value(kind, sizes, data, start)
  switch kind
    case "text"
      used = sizes;
      value = char(data(start + 1:start + used));
    case {"real", "complex"}
      is_complex = strcmp(kind, "complex");
      used = prod(sizes) * 8 * (1 + is_complex);
      value = typecast(data(start + 1:start + used), merge(is_complex, "double complex", "double"));
      value = value(:).';
      if numel(sizes) > 1
        value = permute(reshape(value, fliplr(sizes)), numel(sizes):-1:1);
      end
    otherwise
      used = 0;
      value = merge(strcmp(kind, "flag"), sizes == 1, sizes);
  end
end

function bytes = imlab_text(name, text)
  bytes = uint8([sprintf("%s text %d\n", name, numel(text)), text]);
end

function bytes = imlab_array(name, value)
  if !(isnumeric(value) || islogical(value)) || isempty(value)
    error("the answer's %s is %s; expected an array of numbers", name,
          merge(isempty(value), "empty", ["of class ", class(value)]));
  end
  bytes = imlab_packed(["answer.", regexprep(name, '\s', "_")], value);
end

function bytes = imlab_packed(name, value)
  header = sprintf("%s %s%s\n", name,
                   merge(iscomplex(value), "complex", "real"), sprintf(" %d", size(value)));
  values = permute(double(full(value)), ndims(value):-1:1)(:).';
  if iscomplex(value)
    values = [real(values); imag(values)](:).';
  end
  bytes = [uint8(header), typecast(values, "uint8")];
end

% A file's text as regexp takes it, in whatever encoding its comments are.
function text = imlab_ascii(path)
  text = fileread(path);
  text(text > 127) = " ";
end

% The user's own files that this one names, and that those name: functions, and data that is loaded.
function files = imlab_files(path, files)
  files{end + 1} = make_absolute_filename(path);
  text = imlab_ascii(path);
  names = unique(regexp(text, '[A-Za-z]\w*', "match"));
  data = regexp(regexprep(text, '[^\n]*\<save\>[^\n]*', ""), '[\w./-]+\.mat\>', "match");
  for name = [strcat(names, ".m"), data]
    found = file_in_loadpath(name{1});
    if isempty(found) || strncmp(found, [OCTAVE_HOME, "/share/"], numel(OCTAVE_HOME) + 7) ...
        || any(strcmp(make_absolute_filename(found), files))
      continue;
    elseif name{1}(end) == "m"
      files = imlab_files(found, files);
    else
      files{end + 1} = make_absolute_filename(found);
    end
  end
end

% A script's "clear all" would remove the functions of this file.
function imlab_source(imlab_path)
  eval("function clear(varargin), end");
  source(imlab_path);
  builtin("clear", "-f", "clear");
end

% The built-in one would prompt for ever.
function keyboard(varargin)
  error("keyboard has no terminal here; save the variables, or print them");
end

% Whether Octave can call the file by its name, and get the function that is meant.
function is_callable = imlab_is_callable(path, code, entry)
  [~, name] = fileparts(path);
  names = regexp(code, '^\s*function\s+(?:[^=\n(]*=\s*)?(\w+)', "tokens", "lineanchors");
  is_callable = isvarname(name) && !any(strcmp(entry, [names{2:end}])) ...
                && is_same_file(file_in_loadpath([name, ".m"]), path);
end

% Any other function file is read from a copy that begins with a statement, as a script does.
function imlab_source_copy(path)
  global imlab_copy;
  [stream, copy] = mkstemp(fullfile(tempdir(), "imlab-XXXXXX"));
  imlab_copy = {copy, path};
  fputs(stream, ["1; ", fileread(path)]);
  fclose(stream);
  remove = onCleanup(@() unlink(copy));
  imlab_source(copy);
end

function [handle, files] = imlab_load(path, entry, parameters)
  path = make_absolute_filename(path);
  [folder, name] = fileparts(path);
  warning("off", "Octave:function-name-clash");
  warning("off", "Octave:shadowed-function");
  addpath(folder);
  comments = {'^\s*[%#]\{\s*$.*?^\s*[%#]\}', '[%#][^\n]*'};
  code = regexprep(imlab_ascii(path), comments, "", "lineanchors");
  is_script = isempty(regexp(code, '^\s*function\>', "once"));
  if !is_script && imlab_is_callable(path, code, entry)
    nargin(name);  % which parses it now
  else
    feval(merge(is_script, "imlab_source", "imlab_source_copy"), path);
    name = entry;
    if exist(name) != 103  % a function that a script has defined
      error("it defines no function %s(%s)", entry, parameters);
    end
  end
  handle = str2func(name);
  files = strjoin(imlab_files(path, {}), "\n");
end

function imlab_send(stream, bytes)
  fflush(stdout);
  fwrite(stream, numel(bytes) + 1, "uint64");
  fwrite(stream, [bytes, 10], "uint8");
  fflush(stream);
end

% imlab's random values, which follow from the seed, the frame and the order of the calls.
function values = imlab_draw(streams, kind, varargin)
  sizes = [varargin{:}];
  if !isnumeric(sizes) || numel(sizes) > 4 || any(sizes < 1 | sizes != round(sizes))
    error("random.%s takes up to four sizes, each a whole number of 1 or more", kind);
  end
  imlab_send(streams.answers, [imlab_text("draw", kind), imlab_packed("count", prod(sizes))]);
  values = imlab_read(streams.requests).values;
  if numel(sizes) > 1
    values = permute(reshape(values, fliplr(sizes)), numel(sizes):-1:1);
  end
end

function bytes = imlab_stage(stage, request, link, streams)
  random.normal = @(varargin) imlab_draw(streams, "normal", varargin{:});
  random.uniform = @(varargin) imlab_draw(streams, "uniform", varargin{:});
  given = {request.samples, random, request.n0, link};
  taken = merge(nargin(stage) < 0, 4, min(4, nargin(stage)));  % it may leave out the last ones
  bytes = imlab_array("samples", stage(given{1:taken}));
end

% A batch has one frame. imlab takes the answer without that first axis.
function bytes = imlab_estimate(estimate, request, link, ~)
  given = {reshape(request.y, [1, size(request.y)]), request.pilots, request.n0, link};
  answer = estimate(given{1:merge(nargin(estimate) < 0, 4, min(4, nargin(estimate)))});
  if !isstruct(answer), answer = struct("h", {answer}); end
  if !isscalar(answer) || !isfield(answer, "h") || numfields(answer) > 1 + isfield(answer, "variance")
    error("it returned a struct with %s; expected h(b, s, k, r, t), or a struct with h and variance",
          strjoin(fieldnames(answer), ", "));
  end
  bytes = uint8([]);
  for [value, name] = answer
    if rows(value) == 1, value = reshape(value, [size(value)(2:end), 1]); end
    bytes = [bytes, imlab_array(name, value)];
  end
end

function bytes = imlab_equalize(equalize, request, link, ~)
  given = {request.y, request.h, request.n0, link};
  answer = equalize(given{1:merge(nargin(equalize) < 0, 4, min(4, nargin(equalize)))});
  if !isstruct(answer) || !isscalar(answer) || !isequal(sort(fieldnames(answer)), {"estimate"; "variance"})
    error("it returned %s; expected a struct with estimate and variance",
          merge(isstruct(answer), "other fields", class(answer)));
  end
  bytes = [imlab_array("estimate", answer.estimate), imlab_array("variance", answer.variance)];
end

function bytes = imlab_detect(detect, request, link, ~)
  given = {request.y, request.h, request.n0, link};
  if isfield(request, "prior")
    given{5} = request.prior;
    if any(nargin(detect) == 0:4)
      error("it takes no priors; define detect(y, h, n0, link, prior), or set iterations = 1");
    end
  end
  answer = detect(given{:});
  if !isstruct(answer) || !isscalar(answer)
    error("it returned %s; expected a struct with x or bits",
          merge(isstruct(answer), "a struct array", class(answer)));
  end
  bytes = uint8([]);
  for [value, name] = answer
    if request.exposing || any(strcmp(name, {"x", "bits", "bit_llr"}))
      bytes = [bytes, imlab_array(name, value)];
    end
  end
end

function text = imlab_describe(problem)
  global imlab_copy;
  text = problem.message(1:min(end, 800));
  levels = problem.stack(!cellfun(@isempty, {problem.stack.file}) & [problem.stack.line] > 0);
  for i = 1:min(numel(levels), 10)
    text = sprintf("%s%s\n  %s:%d: in %s", text, merge(i == 1, "\ncalled from:", ""),
                   levels(i).file, levels(i).line, levels(i).name);
  end
  if !isempty(imlab_copy), text = strrep(text, imlab_copy{:}); end
end

function imlab_serve(streams)
  links = {};
  files = "";
  while isstruct(request = imlab_read(streams.requests))
    try
      bytes = uint8([]);
      if isfield(request, "load")
        [own, files] = imlab_load(request.load, request.entry, request.arguments);
        call = str2func(["imlab_", request.entry]);
      else
        if numfields(request.link) > 1, links{request.slot} = request.link; end
        bytes = call(own, request, links{request.slot}, streams);
      end
    catch problem
      bytes = imlab_text("error", imlab_describe(problem));
    end
    imlab_send(streams.answers, [bytes, imlab_text("files", files)]);
  end
end

crash_dumps_octave_core(false);
page_screen_output(false);
imlab_serve(struct("requests", fopen("/dev/fd/3", "r"), "answers", fopen("/dev/fd/4", "w")));
