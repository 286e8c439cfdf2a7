package pdf

import (
	"cmp"
	"encoding/hex"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"
)

// namedGlyphs pairs the standard names of glyphs with their characters. Letters with accents are derived.
const namedGlyphs = `exclam ! quotedbl " numbersign # dollar $ percent % ampersand & quotesingle ' parenleft (
parenright ) asterisk * plus + comma , hyphen - period . slash / zero 0 one 1 two 2 three 3 four 4 five 5 six 6
seven 7 eight 8 nine 9 colon : semicolon ; less < equal = greater > question ? at @ bracketleft [ backslash \
bracketright ] asciicircum ^ underscore _ grave ˋ braceleft { bar | braceright } asciitilde ~ quoteleft ‘
quoteright ’ quotedblleft “ quotedblright ” quotesinglbase ‚ quotedblbase „ guillemotleft « guillemotright »
guilsinglleft ‹ guilsinglright › endash – emdash — bullet • ellipsis … dagger † daggerdbl ‡ section § paragraph ¶
periodcentered · exclamdown ¡ questiondown ¿ cent ¢ sterling £ yen ¥ Euro € currency ¤ florin ƒ copyright ©
registered ® trademark ™ degree ° plusminus ± multiply × divide ÷ minus − fraction ⁄ perthousand ‰ logicalnot ¬
brokenbar ¦ ordfeminine ª ordmasculine º onehalf ½ onequarter ¼ threequarters ¾ onesuperior ¹ twosuperior ²
threesuperior ³ acute ´ dieresis ¨ cedilla ¸ macron ¯ circumflex ˆ tilde ˜ caron ˇ breve ˘ dotaccent ˙ ring ˚
ogonek ˛ hungarumlaut ˝ germandbls ß ae æ AE Æ oe œ OE Œ oslash ø Oslash Ø lslash ł Lslash Ł eth ð Eth Ð thorn þ
Thorn Þ dcroat đ Dcroat Đ dotlessi ı fi fi fl fl ff ff ffi ffi ffl ffl sfthyphen - alpha α beta β gamma γ delta δ
epsilon ε zeta ζ eta η theta θ iota ι kappa κ lambda λ mu μ nu ν xi ξ omicron ο pi π rho ρ sigma σ tau τ upsilon υ
phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω infinity ∞
lessequal ≤ greaterequal ≥ notequal ≠ approxequal ≈ equivalence ≡ similar ∼ element ∈ summation ∑ product ∏
integral ∫ radical √ partialdiff ∂ arrowright → arrowleft ← arrowup ↑ arrowdown ↓ asteriskmath ∗ prime ′
angbracketleft ⟨ angbracketright ⟩ union ∪ intersection ∩ logicaland ∧ logicalor ∨ universal ∀ existential ∃`

var glyphNames = sync.OnceValue(func() map[string]string {
	names := map[string]string{"space": " ", "nbspace": " ", "nonbreakingspace": " "}
	for words := strings.Fields(namedGlyphs); len(words) >= 2; words = words[2:] {
		names[words[0]] = words[1]
	}
	accents := map[string]string{
		"grave": "\u0300", "acute": "\u0301", "circumflex": "\u0302", "tilde": "\u0303", "macron": "\u0304",
		"breve": "\u0306", "dotaccent": "\u0307", "dieresis": "\u0308", "ring": "\u030a", "hungarumlaut": "\u030b",
		"caron": "\u030c", "commaaccent": "\u0326", "cedilla": "\u0327", "ogonek": "\u0328", "": "",
	}
	for _, letter := range "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ" {
		for accent, mark := range accents {
			names[string(letter)+accent] = norm.NFC.String(string(letter) + mark)
		}
	}
	return names
})

// glyphText returns the characters that a glyph's name stands for, or "" if the name does not say.
func glyphText(glyph name) string {
	base, _, _ := strings.Cut(string(glyph), ".") // what follows a dot names a variant
	var text strings.Builder
	for part := range strings.SplitSeq(base, "_") { // the parts of a ligature
		known := cmp.Or(glyphNames()[part], codePoints(part))
		if known == "" {
			return ""
		}
		text.WriteString(known)
	}
	return text.String()
}

// codePoints reads the names "uni0416" and "u1F600".
func codePoints(glyph string) string {
	if digits, ok := strings.CutPrefix(glyph, "uni"); ok {
		units, _ := hex.DecodeString(digits) // what follows the digits names a variant
		return fromUTF16(string(units))
	}
	digits, ok := strings.CutPrefix(glyph, "u")
	if code, err := strconv.ParseInt(digits, 16, 32); ok && err == nil {
		return string(rune(code))
	}
	return ""
}
