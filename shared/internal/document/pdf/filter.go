package pdf

import (
	"bytes"
	"cmp"
	"compress/flate"
	"encoding/ascii85"
	"errors"
	"io"

	"golang.org/x/image/tiff/lzw"

	"handrail/shared/internal/document/extract"
)

// decode returns a stream's bytes. Of a damaged stream it returns what comes before the damage.
func (f *file) decode(object any) []byte {
	s, ok := f.resolve(object).(*stream)
	if !ok || !f.out.Spend(len(s.raw)) {
		return nil
	}
	data, parameters := s.raw, f.list(s.dict["DecodeParms"])
	for i, filter := range f.list(s.dict["Filter"]) {
		if len(data) == 0 {
			break
		}
		var err error
		if data, err = f.unfilter(f.name(filter), data); i < len(parameters) {
			var predictorErr error
			data, predictorErr = f.unpredict(f.dict(parameters[i]), data)
			err = cmp.Or(predictorErr, err)
		}
		// Some writers leave the end mark off an index. If entries are missing, so are their objects, which is noticed.
		if err != nil && (!errors.Is(err, io.ErrUnexpectedEOF) || f.name(s.dict["Type"]) != "XRef") {
			f.out.Skip(extract.Broken)
		}
	}
	return data
}

func (f *file) unfilter(filter name, data []byte) ([]byte, error) {
	// Setting a decompressor up costs about this much, however short its stream.
	const setupBytes = 1024
	f.out.Spend(setupBytes)
	switch filter {
	case "FlateDecode", "Fl":
		const zlibHeader = 2 // viewers ignore it, and the checksum
		return f.out.Expand(flate.NewReader(bytes.NewReader(data[min(zlibHeader, len(data)):])))
	case "LZWDecode", "LZW":
		return f.out.Expand(lzw.NewReader(bytes.NewReader(data), lzw.MSB, 8))
	case "ASCII85Decode", "A85":
		data, _, _ = bytes.Cut(bytes.TrimPrefix(data, []byte("<~")), []byte("~"))
		return f.out.Expand(ascii85.NewDecoder(bytes.NewReader(data)))
	case "ASCIIHexDecode", "AHx":
		return []byte((&scanner{data: data}).hexString()), nil
	case "RunLengthDecode", "RL":
		return f.out.Expand(&runLengthReader{data: data})
	}
	return nil, errors.ErrUnsupported
}

type runLengthReader struct{ data, run []byte }

func (r *runLengthReader) Read(p []byte) (int, error) {
	const end = 128
	switch {
	case len(r.run) > 0:
	case len(r.data) < 2 || r.data[0] == end:
		return 0, io.EOF
	case r.data[0] < end:
		size := min(int(r.data[0])+2, len(r.data))
		r.run, r.data = r.data[1:size], r.data[size:]
	default:
		r.run, r.data = bytes.Repeat(r.data[1:2], 257-int(r.data[0])), r.data[2:]
	}
	n := copy(p, r.run)
	r.run = r.run[n:]
	return n, nil
}

// unpredict undoes PNG's row filters, which store each byte as a difference from its neighbours.
func (f *file) unpredict(parameters dict, data []byte) ([]byte, error) {
	const none, firstPNG, mostBits = 1, 10, 1 << 10
	predictor := f.integer(parameters["Predictor"])
	if predictor <= none {
		return data, nil
	}
	bits := 8
	if parameters["BitsPerComponent"] != nil {
		bits = f.integer(parameters["BitsPerComponent"])
	}
	bits *= max(1, f.integer(parameters["Colors"]))
	if predictor < firstPNG || bits < 1 || bits > mostBits {
		return nil, errors.ErrUnsupported
	}
	pixel, width := (bits+7)/8, (bits*max(1, f.integer(parameters["Columns"]))+7)/8
	plain := make([]byte, 0, len(data))
	for ; len(data) > 0; data = data[min(width+1, len(data)):] {
		for i, c := range data[1:min(width+1, len(data))] {
			var left, up, corner int
			at := len(plain)
			if i >= pixel {
				left = int(plain[at-pixel])
			}
			if at >= width {
				up = int(plain[at-width])
			}
			if i >= pixel && at >= width {
				corner = int(plain[at-width-pixel])
			}
			plain = append(plain, c+byte(predict(data[0], left, up, corner)&0xff))
		}
	}
	return plain, nil
}

func predict(method byte, left, up, corner int) int {
	const sub, above, average, paeth = 1, 2, 3, 4
	switch method {
	case sub:
		return left
	case above:
		return up
	case average:
		return (left + up) / 2
	case paeth:
		distance := func(n int) int { return max(left+up-corner-n, n-left-up+corner) }
		nearest := left
		for _, n := range [...]int{up, corner} {
			if distance(n) < distance(nearest) {
				nearest = n
			}
		}
		return nearest
	}
	return 0
}
