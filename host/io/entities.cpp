#include "io/entities.h"

#include <charconv>
#include <cstdint>

#include "support/text.h"

namespace entrain {
namespace {

// ISO 8859-1's names, from 160 on.
constexpr std::string_view kLatinEntities =
    "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3 acute "
    "micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde Auml Aring AElig "
    "Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash "
    "Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute "
    "ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute ucirc "
    "uuml yacute thorn yuml";

// 0 if there is none of that name.
char32_t entity_named(std::string_view name) {
  if (name.starts_with('#')) {
    const bool is_hex = name.starts_with("#x") || name.starts_with("#X");
    name.remove_prefix(is_hex ? 2 : 1);
    std::uint32_t code = 0;
    const char* end = std::from_chars(name.data(), name.data() + name.size(), code, is_hex ? 16 : 10).ptr;
    return end == name.data() + name.size() && code <= 0x10ffff && (code < 0xd800 || code >= 0xe000) ? code : 0;
  }
  std::string_view names = "quot amp apos lt gt";
  for (const char character : std::string_view("\"&'<>")) {
    if (take_word(names) == name) return character;
  }
  names = kLatinEntities;
  for (char32_t character = 160; !names.empty(); ++character) {
    if (take_word(names) == name) return character;
  }
  return 0;
}

}  // namespace

std::string without_entities(std::string_view text) {
  constexpr std::size_t kLongestName = 10;
  std::string plain;
  for (std::size_t at = text.find('&'); at != std::string_view::npos; at = text.find('&')) {
    plain += text.substr(0, at);
    text.remove_prefix(at + 1);
    const std::size_t end = text.substr(0, kLongestName).find(';');
    const char32_t character = end == std::string_view::npos ? 0 : entity_named(text.substr(0, end));
    append_utf8(plain, character == 0 ? '&' : character);
    if (character != 0) text.remove_prefix(end + 1);
  }
  return plain += text;
}

}  // namespace entrain
