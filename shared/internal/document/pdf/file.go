package pdf

import (
	"bytes"

	"handrail/shared/internal/document/extract"
)

// valueBytes is about what one parsed value takes in memory.
const valueBytes = 32

// file finds a PDF's objects, and parses each one once.
type file struct {
	data    []byte
	out     *extract.Output
	trailer dict
	index   map[reference]location
	objects map[reference]any
	// packed holds the objects of each object stream that has been opened.
	packed map[reference]map[reference]any
	// loading counts the objects being parsed, since one can need another.
	loading int
	// misplaced is set if the index pointed at something other than its object.
	misplaced bool
}

// location is an offset in the file, or the object stream that holds an object. The zero value is a free entry.
type location struct {
	offset    int
	container reference
}

// resolve follows a reference. A missing object is nil.
func (f *file) resolve(object any) any {
	number, ok := object.(reference)
	if !ok {
		return object
	}
	object, ok = f.objects[number]
	if ok {
		return object
	}
	if f.loading > maxNesting {
		f.out.Skip(extract.Broken)
		return nil
	}
	f.objects[number] = nil // ends a cycle
	f.loading++
	object = f.resolve(f.load(number))
	f.loading--
	f.objects[number] = object
	return object
}

func (f *file) load(number reference) any {
	at := f.index[number]
	switch {
	case at.container != 0:
		object, ok := f.unpack(at.container)[number]
		f.misplaced = f.misplaced || !ok
		return object
	case at.offset == 0:
		return nil
	}
	found, object, _ := f.objectAt(at.offset)
	if found != number {
		f.misplaced = true
		return nil
	}
	return object
}

// parse reads one object and charges for it, since the objects of a crafted file can overlap.
func (f *file) parse(s *scanner) any {
	if f.out.Stopped() {
		return endOfData
	}
	start := s.at
	object := s.next()
	if s.overflowed {
		f.out.Skip(extract.TooLarge)
	}
	f.out.Spend(s.at - start + s.values*valueBytes)
	return object
}

// objectAt reads "1 0 obj …". The number is -1 if no object starts at offset.
func (f *file) objectAt(offset int) (number reference, object any, end int) {
	if offset < 0 || offset >= len(f.data) {
		return -1, nil, offset
	}
	s := &scanner{data: f.data, at: offset, references: true}
	first, isNumber := f.parse(s).(float64)
	f.parse(s)
	if !isNumber || !f.takeKeyword(s, "obj") {
		return -1, nil, offset
	}
	object = f.parse(s)
	if d, ok := object.(dict); ok && f.takeKeyword(s, "stream") {
		object = &stream{dict: d, raw: f.streamBytes(s, d)}
	}
	return reference(first), object, s.at
}

func (f *file) takeKeyword(s *scanner, word string) bool {
	start := s.at
	s.skipSpace()
	return f.out.Spend(s.at-start) && s.take(word)
}

// streamBytes trusts the stated length only if the stream does end there.
func (f *file) streamBytes(s *scanner, d dict) []byte {
	f.out.Spend(len(s.skipWhile(func(c byte) bool { return c == ' ' })))
	s.take("\r")
	s.take("\n")
	start := s.at
	if length := f.integer(d["Length"]); length > 0 && length <= len(s.data)-start {
		if s.at += length; f.takeKeyword(s, "endstream") {
			return s.data[start : start+length]
		}
	}
	raw, _, _ := bytes.Cut(s.data[start:], []byte("endstream"))
	s.at = start + len(raw)
	f.out.Spend(len(raw))
	return raw
}

// unpack parses all the objects of an object stream.
func (f *file) unpack(container reference) map[reference]any {
	if objects, ok := f.packed[container]; ok {
		return objects
	}
	objects := map[reference]any{}
	f.packed[container] = objects
	data, d := f.decode(container), f.dict(container)
	header := &scanner{data: data}
	for range f.integer(d["N"]) {
		number, ok := f.parse(header).(float64)
		offset := f.integer(d["First"]) + f.integer(f.parse(header))
		if !ok || offset < 0 || offset > len(data) {
			break
		}
		objects[reference(number)] = f.parse(&scanner{data: data, at: offset, references: true})
	}
	return objects
}

// dict returns a dictionary, or a stream's. Like the accessors below, it gives the zero value for any other type.
func (f *file) dict(object any) dict {
	switch object := f.resolve(object).(type) {
	case dict:
		return object
	case *stream:
		return object.dict
	}
	return nil
}

// list returns an array, or a lone object as an array of one.
func (f *file) list(object any) array {
	switch resolved := f.resolve(object).(type) {
	case nil:
		return nil
	case array:
		f.out.Spend(len(resolved)) // many objects can share one array
		return resolved
	}
	return array{object}
}

func (f *file) name(object any) name {
	n, _ := f.resolve(object).(name)
	return n
}

func (f *file) number(object any) float64 {
	n, _ := f.resolve(object).(float64)
	return n
}

func (f *file) integer(object any) int {
	const largest = 1<<31 - 1
	return int(max(-largest, min(largest, f.number(object))))
}
