package io.apachemod.mod.auth;

import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;

import org.apache.commons.codec.digest.HmacAlgorithms;
import org.apache.commons.codec.digest.HmacUtils;

/** Signs texts with a key that only this object ever has. */
final class HmacSigner {

	private final byte[] key = new byte[32];

	HmacSigner() {
		new SecureRandom().nextBytes(this.key);
		// The first use reads the JDK's policy files, which must not be on an event loop
		sign("");
	}

	byte[] sign(String text) {
		return new HmacUtils(HmacAlgorithms.HMAC_SHA_256, this.key).hmac(text);
	}

	/** Compares in a time that does not tell where two texts differ. */
	static boolean areEqual(String one, String other) {
		return MessageDigest.isEqual(one.getBytes(StandardCharsets.UTF_8), other.getBytes(StandardCharsets.UTF_8));
	}

}
