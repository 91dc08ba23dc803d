package io.apachemod.support.internal.tls;

import java.util.HashMap;
import java.util.Map;

import javax.security.auth.x500.X500Principal;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import static org.assertj.core.api.Assertions.assertThat;

/** The expected values are those of httpd. */
class TlsNamesTests {

	@ParameterizedTest
	@CsvSource(textBlock = """
			TLS_AES_256_GCM_SHA384, TLS_AES_256_GCM_SHA384
			TLS_RSA_WITH_AES_128_CBC_SHA, AES128-SHA
			TLS_DHE_RSA_WITH_AES_256_CBC_SHA256, DHE-RSA-AES256-SHA256
			TLS_ECDHE_RSA_WITH_CHACHA20_POLY1305_SHA256, ECDHE-RSA-CHACHA20-POLY1305
			""")
	void cipherHasItsNameInOpenSsl(String suite, String name) {
		assertThat(TlsVariables.openSslName(suite)).isEqualTo(name);
	}

	@Test
	void nameIsGivenWholeAndInParts() {
		String name = "emailAddress=j@x.org,CN=Jörg,OU=b,OU=a,O=Shop\\, Inc.,C=DE";
		Map<String, String> fields = new HashMap<>();
		new DistinguishedName(new X500Principal(name)).addTo(fields, "DN");
		assertThat(fields).isEqualTo(Map.of("DN", name, "DN_Email", "j@x.org", "DN_CN", "Jörg", "DN_OU", "a", "DN_OU_1",
				"b", "DN_O", "Shop, Inc.", "DN_C", "DE"));
	}

}
