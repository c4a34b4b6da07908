//! Key pairs: making them, signing with them, and their public halves as JWKs (RFC 7517, RFC 7518 §6).

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeySize, PublicKeyComponents};
use aws_lc_rs::signature::{
    ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair, RSA_PKCS1_SHA256, RsaKeyPair,
};
use rustls_pki_types::PrivateKeyDer;
use rustls_pki_types::pem::PemObject;
use serde_json::{Value, json};

use crate::kernel::{Algorithm, Digest, Fault, base64url};

pub enum PrivateKey {
    Rsa(RsaKeyPair),
    Ec(EcdsaKeyPair),
}

impl PrivateKey {
    /// Takes a good fraction of a second for RSA.
    pub fn generate(algorithm: Algorithm) -> Result<Self, Fault> {
        match algorithm {
            Algorithm::RS256 => RsaKeyPair::generate(KeySize::Rsa2048).map(Self::Rsa),
            Algorithm::ES256 => EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).map(Self::Ec),
        }
        .map_err(Fault::internal)
    }

    pub fn from_pkcs8(algorithm: Algorithm, der: &[u8]) -> Result<Self, Fault> {
        match algorithm {
            Algorithm::RS256 => RsaKeyPair::from_pkcs8(der).map(Self::Rsa),
            Algorithm::ES256 => EcdsaKeyPair::from_pkcs8(&ECDSA_P256_SHA256_FIXED_SIGNING, der).map(Self::Ec),
        }
        .map_err(Fault::internal)
    }

    /// PKCS #8, PKCS #1 or SEC 1.
    pub fn from_pem(pem: &str) -> Option<Self> {
        let der = PrivateKeyDer::from_pem_slice(pem.as_bytes()).ok()?;
        let rsa =
            RsaKeyPair::from_pkcs8(der.secret_der()).or_else(|_| RsaKeyPair::from_der(der.secret_der()));
        let ec = || EcdsaKeyPair::from_private_key_der(&ECDSA_P256_SHA256_FIXED_SIGNING, der.secret_der());
        rsa.map(Self::Rsa).or_else(|_| ec().map(Self::Ec)).ok()
    }

    pub fn to_pkcs8(&self) -> Result<Vec<u8>, Fault> {
        match self {
            Self::Rsa(pair) => pair.as_der().map(|der| der.as_ref().to_vec()),
            Self::Ec(pair) => pair.to_pkcs8v1().map(|der| der.as_ref().to_vec()),
        }
        .map_err(Fault::internal)
    }

    pub fn algorithm(&self) -> Algorithm {
        match self {
            Self::Rsa(_) => Algorithm::RS256,
            Self::Ec(_) => Algorithm::ES256,
        }
    }

    /// The key's id, which is its thumbprint (RFC 7638), and its public JWK.
    pub fn public(&self) -> (String, Value) {
        // The members stand in the order that the thumbprint needs.
        let mut jwk = match self {
            Self::Rsa(pair) => {
                let parts = PublicKeyComponents::<Vec<u8>>::from(pair.public_key());
                json!({"e": base64url(parts.e), "kty": "RSA", "n": base64url(parts.n)})
            }
            Self::Ec(pair) => {
                // An uncompressed point: a tag byte, then the coordinates.
                let (x, y) = pair.public_key().as_ref()[1..].split_at(32);
                json!({"crv": "P-256", "kty": "EC", "x": base64url(x), "y": base64url(y)})
            }
        };
        let kid = String::from(Digest::of(&jwk.to_string()));
        jwk["kid"] = json!(kid);
        jwk["alg"] = json!(self.algorithm());
        jwk["use"] = json!("sig");
        (kid, jwk)
    }

    pub fn sign(&self, message: &[u8]) -> Result<Vec<u8>, Fault> {
        match self {
            Self::Rsa(pair) => {
                let mut signature = vec![0; pair.public_modulus_len()];
                pair.sign(&RSA_PKCS1_SHA256, &SystemRandom::new(), message, &mut signature)
                    .map(|()| signature)
            }
            Self::Ec(pair) => {
                pair.sign(&SystemRandom::new(), message).map(|signature| signature.as_ref().to_vec())
            }
        }
        .map_err(Fault::internal)
    }
}
