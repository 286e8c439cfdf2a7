package stream

import (
	"bytes"
	"crypto/sha256"
	"encoding"
	"hash"
	"io"
)

// digest recognises a text that came in pieces, without keeping it.
type digest struct {
	Length int    `json:"length"`
	Hash   []byte `json:"hash,omitempty"`
}

func (d *digest) resume() hash.Hash {
	h := sha256.New()
	if len(d.Hash) > 0 {
		// A state is sealed, so this is what add stored. Anything else would match no text.
		_ = h.(encoding.BinaryUnmarshaler).UnmarshalBinary(d.Hash)
	}
	return h
}

func (d *digest) add(piece string) {
	h := d.resume()
	_, _ = io.WriteString(h, piece)
	d.Hash, _ = h.(encoding.BinaryMarshaler).MarshalBinary() // never fails
	d.Length += len(piece)
}

// starts reports whether text starts with the pieces so far.
func (d *digest) starts(text string) bool {
	if len(text) < d.Length {
		return false
	}
	sum := sha256.Sum256([]byte(text[:d.Length]))
	return bytes.Equal(sum[:], d.resume().Sum(nil))
}
