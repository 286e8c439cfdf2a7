package stream

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"handrail/shared/guardrail"
	"handrail/shared/plan"
)

// A sealed state is its version, then in base64url a salt and the AES-256-GCM
// ciphertext of the state's JSON. The salt gives each state a key of its own,
// so there is no limit on how many one secret may seal.
const (
	stateVersion = "v2."
	// firstVersion lacks the counts of what was changed and unchecked, and is otherwise the same.
	firstVersion = "v1."
	saltBytes    = 24
)

// ErrState is the error for a state that was not sealed for this stream.
var ErrState = errors.New("the state was altered, or belongs to another agent, position, version of the plan " +
	"or stream key; start the stream again")

// sealer makes a stream's state unreadable to, and unchangeable by, the caller that carries it.
type sealer struct {
	secret  string
	binding []byte
}

func newSealer(secret string, p *plan.Plan, req guardrail.Request) sealer {
	binding := fmt.Appendf(nil, "%q %q %q %q\n", req.AgentID, req.Position, req.Tool, req.Feature)
	for _, s := range p.For(req) {
		binding = fmt.Appendln(binding, s.ID, s.Backend, s.Condition,
			s.Trigger, s.Action, s.SeverityActions, s.Monitor, s.Streaming)
	}
	return sealer{secret, binding}
}

func (s sealer) cipher(version string, salt []byte) (_ cipher.AEAD, nonce []byte, _ error) {
	const keyBytes, nonceBytes = 32, 12
	derived, err := hkdf.Key(sha256.New, []byte(s.secret), salt, "handrail stream state "+version, keyBytes+nonceBytes)
	if err != nil {
		return nil, nil, err
	}
	block, err := aes.NewCipher(derived[:keyBytes])
	if err != nil {
		return nil, nil, err
	}
	aead, err := cipher.NewGCM(block)
	return aead, derived[keyBytes:], err
}

func (s sealer) seal(state *state) (string, error) {
	data, err := json.Marshal(state)
	if err != nil {
		return "", err
	}
	salt := make([]byte, saltBytes)
	rand.Read(salt)
	aead, nonce, err := s.cipher(stateVersion, salt)
	if err != nil {
		return "", err
	}
	return stateVersion + base64.RawURLEncoding.EncodeToString(aead.Seal(salt, nonce, data, s.binding)), nil
}

func (s sealer) open(sealed string, state *state) error {
	version := stateVersion
	if strings.HasPrefix(sealed, firstVersion) {
		version = firstVersion
	}
	body, known := strings.CutPrefix(sealed, version)
	data, err := base64.RawURLEncoding.Strict().DecodeString(body)
	if !known || err != nil || len(data) < saltBytes {
		return ErrState
	}
	aead, nonce, err := s.cipher(version, data[:saltBytes])
	if err != nil {
		return err
	}
	if data, err = aead.Open(nil, nonce, data[saltBytes:], s.binding); err != nil || json.Unmarshal(data, state) != nil {
		return ErrState
	}
	return nil
}
