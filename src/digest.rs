//! A hash that is the same in every version, for what is stored in files.

/// 64-bit FNV-1a of some texts, in hexadecimal. It tells things apart; it is no defence against forgery.
pub(crate) fn digest<'a, T: AsRef<[u8]> + ?Sized + 'a>(texts: impl IntoIterator<Item = &'a T>) -> String {
    let bytes = texts.into_iter().flat_map(|text| text.as_ref().iter().copied().chain([0]));
    format!(
        "{:016x}",
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    )
}
