package io.apachemod.support.internal.request;

import java.security.Principal;
import java.util.List;
import java.util.Map;

import org.apache.catalina.realm.GenericPrincipal;
import org.junit.jupiter.api.Test;

import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;

import static org.assertj.core.api.Assertions.assertThat;

class AuthenticatedUserTests {

	private static AuthenticatedUser of(Principal principal) {
		return AuthenticatedUser.of(null, List.of(), List.of(principal));
	}

	private static AuthenticatedUser withSubject(Object subject) {
		return of(UsernamePasswordAuthenticationToken.authenticated(subject, null, List.of()));
	}

	@Test
	void tokensOfOneUserAreAlikeAndIssuersAreNot() {
		AuthenticatedUser user = withSubject(new Token(Map.of("iss", "a", "exp", 1, "jti", "x")));
		assertThat(user.names()).containsExactly("ann");
		assertThat(user).isEqualTo(withSubject(new Token(Map.of("iss", "a", "exp", 2, "jti", "y"))))
			.isNotEqualTo(withSubject(new Token(Map.of("iss", "b", "exp", 1, "jti", "x"))));
	}

	@Test
	void partsOfARecordCount() {
		assertThat(withSubject(new Member("a", "ann"))).isEqualTo(withSubject(new Member("a", "ann")))
			.isNotEqualTo(withSubject(new Member("b", "ann")));
	}

	@Test
	void containersRolesCount() {
		assertThat(of(new GenericPrincipal("ann", List.of("a"))))
			.isEqualTo(of(new GenericPrincipal("ann", List.of("a"))))
			.isNotEqualTo(of(new GenericPrincipal("ann", List.of("b"))));
	}

	@Test
	void uncheckedOrNamelessIsNobody() {
		assertThat(of(UsernamePasswordAuthenticationToken.unauthenticated("ann", "pw"))).isNull();
		assertThat(withSubject("")).isNull();
	}

	record Member(String tenant, String getName) implements Principal {
	}

	static final class Token implements Principal {

		private final Map<String, Object> claims;

		Token(Map<String, Object> claims) {
			this.claims = claims;
		}

		@Override
		public String getName() {
			return "ann";
		}

		public Map<String, Object> getClaims() {
			return this.claims;
		}

	}

}
