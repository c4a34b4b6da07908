//! Built-in TLS, which takes up a renewed certificate without a restart.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::crypto::aws_lc_rs::default_provider;
use tokio_rustls::rustls::server::{ClientHello, ResolvesServerCert};
use tokio_rustls::rustls::sign::CertifiedKey;

use crate::config::TlsConfig;
use crate::kernel::Fault;

const REREAD_AFTER: Duration = Duration::from_secs(5);

#[derive(Debug)]
struct Renewing {
    files: TlsConfig,
    /// And when the files were last read.
    current: Mutex<(Arc<CertifiedKey>, Instant)>,
}

pub fn acceptor(files: &TlsConfig) -> Result<TlsAcceptor, Fault> {
    let current = Mutex::new((read(files)?, Instant::now()));
    let builder =
        ServerConfig::builder_with_provider(default_provider().into()).with_safe_default_protocol_versions();
    let config = builder
        .map_err(Fault::internal)?
        .with_no_client_auth()
        .with_cert_resolver(Arc::new(Renewing { files: files.clone(), current }));
    Ok(Arc::new(config).into())
}

fn read(files: &TlsConfig) -> Result<Arc<CertifiedKey>, Fault> {
    let (cert, key) = (files.cert.display(), files.key.display());
    let chain = CertificateDer::pem_file_iter(&files.cert).and_then(Iterator::collect);
    let chain = chain.map_err(|error| Fault::internal(format!("server.tls.cert: {cert}: {error}")))?;
    let private = PrivateKeyDer::from_pem_file(&files.key)
        .map_err(|error| Fault::internal(format!("server.tls.key: {key}: {error}")))?;
    let pair = CertifiedKey::from_der(chain, private, &default_provider());
    pair.map(Arc::new).map_err(|error| {
        Fault::internal(format!("server.tls: {key} is not the key of a certificate in {cert}: {error}"))
    })
}

impl ResolvesServerCert for Renewing {
    fn resolve(&self, _: ClientHello<'_>) -> Option<Arc<CertifiedKey>> {
        let (pair, read_at) = &mut *self.current.lock().unwrap_or_else(PoisonError::into_inner);
        if read_at.elapsed() > REREAD_AFTER {
            *read_at = Instant::now();
            // A renewal replaces two files, and may be halfway.
            match read(&self.files) {
                Ok(renewed) => *pair = renewed,
                Err(fault) => tracing::warn!(%fault, "keeping the certificate from before"),
            }
        }
        Some(Arc::clone(pair))
    }
}
