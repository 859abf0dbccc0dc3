//! HTTPS that needs no C compiler: rustls with Graviola's cryptography, and the system's own certificates.

use ureq::tls::{Certificate, RootCerts, TlsConfig, TlsConfigBuilder};

/// Or why there can be none.
pub(super) fn config() -> Result<TlsConfig, &'static str> {
    let builder =
        with_cryptography().ok_or("needs HTTPS, which this processor is not fit for; put a local proxy before it")?;
    let found = rustls_native_certs::load_native_certs().certs;
    if found.is_empty() {
        return Err("needs HTTPS, but this system has no certificates; SSL_CERT_FILE can name a file of them");
    }
    let roots: Vec<_> = found.iter().map(|root| Certificate::from_der(root).to_owned()).collect();
    Ok(builder.root_certs(RootCerts::new_with_certs(&roots)).build())
}

/// Graviola would panic on a processor that lacks one of these.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn with_cryptography() -> Option<TlsConfigBuilder> {
    #[cfg(target_arch = "x86_64")]
    let features = {
        use std::arch::is_x86_feature_detected as has;
        [has!("aes"), has!("pclmulqdq"), has!("bmi1"), has!("bmi2"), has!("adx"), has!("avx"), has!("avx2")]
    };
    #[cfg(target_arch = "aarch64")]
    let features = {
        use std::arch::is_aarch64_feature_detected as has;
        [has!("neon"), has!("aes"), has!("pmull"), has!("sha2")]
    };
    let provider = (!features.contains(&false)).then(rustls_graviola::default_provider)?;
    Some(TlsConfig::builder().unversioned_rustls_crypto_provider(provider.into()))
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
fn with_cryptography() -> Option<TlsConfigBuilder> {
    None
}
