% Octave's backslash, for `roundoff probe`.
%
%   roundoff probe solve --precision fp64 -- octave --quiet --no-history examples/solver.m {a} {b} {result}
1;

% The probe's files have a header of 128 bytes, and then their entries by rows.
function M = load_npy(path)
  file = fopen(path, 'r');
  header = fread(file, [1, 128], 'char=>char')(11:end);
  rows = sscanf(header(find(header == '(', 1):end), '(%d');
  M = fread(file, Inf, 'double');
  M = reshape(M, [], rows)';
  fclose(file);
end

paths = argv();
x = load_npy(paths{1}) \ load_npy(paths{2});
dlmwrite(paths{3}, x, 'precision', '%.17g');
