package pdf

import (
	"bytes"
	"maps"
	"slices"

	"handrail/internal/ascii"
)

// readIndex follows the cross-reference sections from the newest to the oldest, as a viewer does.
func (f *file) readIndex() bool {
	last := bytes.LastIndex(f.data, []byte("startxref"))
	if last < 0 {
		return false
	}
	pending := array{f.parse(&scanner{data: f.data, at: last + len("startxref")})}
	for seen := map[int]bool{}; len(pending) > 0; pending = pending[1:] {
		offset := f.integer(pending[0])
		if seen[offset] || offset == 0 {
			continue
		}
		seen[offset] = true
		trailer := f.readSection(offset)
		if trailer == nil {
			return false
		}
		f.addTrailer(trailer)
		pending = append(pending, trailer["XRefStm"], trailer["Prev"])
	}
	return f.trailer["Root"] != nil
}

// addTrailer keeps what a newer trailer has already said.
func (f *file) addTrailer(trailer dict) {
	for key, value := range trailer {
		if f.trailer[key] == nil {
			f.trailer[key] = value
		}
	}
}

// addEntry keeps a newer entry, unless it is free: a file can hide an object from old viewers that way.
func (f *file) addEntry(number int, at location) {
	if f.out.Spend(valueBytes) && f.index[reference(number)] == (location{}) {
		f.index[reference(number)] = at
	}
}

func (f *file) readSection(offset int) (trailer dict) {
	if offset < 0 || offset >= len(f.data) {
		return nil
	}
	s := &scanner{data: f.data, at: offset}
	if !f.takeKeyword(s, "xref") {
		_, object, _ := f.objectAt(offset)
		return f.readSectionStream(object)
	}
	for !f.takeKeyword(s, "trailer") {
		first, ok := f.parse(s).(float64)
		if !ok {
			return nil
		}
		for i := range f.integer(f.parse(s)) {
			at, _ := f.integer(f.parse(s)), f.parse(s)
			if f.takeKeyword(s, "n") {
				f.addEntry(int(first)+i, location{offset: at})
			} else if !f.takeKeyword(s, "f") {
				return nil
			}
		}
	}
	s.references = true
	trailer, _ = f.parse(s).(dict)
	return trailer
}

func (f *file) readSectionStream(object any) (trailer dict) {
	trailer = f.dict(object)
	var widths []int
	for _, width := range f.list(trailer["W"]) {
		widths = append(widths, f.integer(width))
	}
	if len(widths) != 3 || slices.Min(widths) < 0 || widths[1] == 0 {
		return nil
	}
	ranges := f.list(trailer["Index"])
	if ranges == nil {
		ranges = array{0.0, trailer["Size"]}
	}
	data, size := f.decode(object), widths[0]+widths[1]+widths[2]
	for ; len(ranges) >= 2; ranges = ranges[2:] {
		for i := 0; i < f.integer(ranges[1]) && len(data) >= size && !f.out.Stopped(); i, data = i+1, data[size:] {
			const inFile, inStream = 1, 2
			kind, place := bigEndian(data[:widths[0]]), bigEndian(data[widths[0]:][:widths[1]])
			switch number := f.integer(ranges[0]) + i; {
			case kind == inFile || widths[0] == 0:
				f.addEntry(number, location{offset: place})
			case kind == inStream:
				f.addEntry(number, location{container: reference(place)})
			}
		}
	}
	return trailer
}

func bigEndian[Bytes string | []byte](data Bytes) (n int) {
	for i := range len(data) {
		n = n<<8 | int(data[i])
	}
	return n
}

// rebuildIndex finds the objects by searching the file, as viewers do when its index is wrong.
// Of two objects with one number, the later wins.
func (f *file) rebuildIndex() {
	for at := 0; !f.out.Stopped(); {
		found := bytes.Index(f.data[at:], []byte("obj"))
		if found < 0 {
			break
		}
		header := bytes.TrimRight(f.data[at:at+found], " \r\n\t")
		for _, skipped := range [...]string{"0123456789", " \r\n\t", "0123456789"} {
			header = bytes.TrimRight(header, skipped)
		}
		start := at + len(header)
		if at += found + len("obj"); !ascii.IsDigit(f.data[start]) {
			continue
		}
		if number, object, end := f.objectAt(start); number >= 0 {
			f.register(number, object, start)
			at = max(at, end)
		}
	}
	for part := range bytes.SplitSeq(f.data, []byte("trailer")) {
		trailer, _ := f.parse(&scanner{data: part, references: true}).(dict)
		maps.Copy(f.trailer, trailer)
	}
	clear(f.objects) // a length may have been asked for before its object was found
	f.misplaced = false
}

func (f *file) register(number reference, object any, offset int) {
	f.index[number] = location{offset: offset}
	switch d := f.dict(object); f.name(d["Type"]) {
	case "XRef":
		maps.Copy(f.trailer, d)
	case "Catalog":
		f.trailer["Root"] = number
	case "ObjStm":
		f.objects[number] = object
		delete(f.packed, number)
		for member := range f.unpack(number) {
			f.index[member] = location{container: number}
		}
	}
}
