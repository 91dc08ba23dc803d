package io.apachemod.support.internal.request;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.security.Principal;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

import io.apachemod.request.Request;

/**
 * Somebody whose identity has been checked, by a hook, the container or Spring Security.
 *
 * @param names one, unless they know the user by different names
 * @param traits all that is known to tell the user from another of the same name
 */
public record AuthenticatedUser(List<String> names, List<String> traits) {

	/** The note in which an auth module leaves the realm that a user has logged in to. */
	public static final String REALM_NOTE = "AUTH_REALM";

	private static final boolean SECURITY = ClassUtils.isPresent("org.springframework.security.core.Authentication",
			AuthenticatedUser.class.getClassLoader());

	/** Of OAuth 2, OpenID Connect, SAML and Tomcat, none of which need be there. */
	private static final List<String> GETTERS = List.of("getClaims", "getAttributes", "getTokenAttributes",
			"getAuthorizedClientRegistrationId", "getRelyingPartyRegistrationId", "getRoles");

	/** These differ between the tokens of one user. */
	private static final Set<String> CLAIMS_OF_A_TOKEN = Set.of("exp", "iat", "nbf", "jti", "auth_time", "nonce",
			"at_hash", "c_hash", "sid", "session_state");

	private static final ClassValue<List<Method>> GETTERS_OF = new ClassValue<>() {
		@Override
		protected List<Method> computeValue(Class<?> type) {
			return GETTERS.stream()
				.flatMap((name) -> Stream.ofNullable(ClassUtils.getMethodIfAvailable(type, name, new Class<?>[0])))
				// An entity's getter of such a name would give other entities, and might
				// load them
				.filter((getter) -> List.of(Map.class, String.class, String[].class).contains(getter.getReturnType()))
				.map((getter) -> ClassUtils.getPubliclyAccessibleMethodIfPossible(getter, type))
				.toList();
		}
	};

	/**
	 * Returns who a request comes from, or {@code null} if that is nobody or cannot be
	 * told.
	 * @param principals those that the application has for it
	 */
	public static @Nullable AuthenticatedUser of(Request request, List<? extends Principal> principals) {
		List<String> realms = new ArrayList<>(1);
		for (Request step = request; step != null; step = step.prev()) {
			realms.addAll(step.notes().getOrEmpty(REALM_NOTE));
		}
		return of(request.user(), realms, principals);
	}

	static @Nullable AuthenticatedUser of(@Nullable String user, List<String> realms,
			List<? extends Principal> principals) {
		Set<String> names = new LinkedHashSet<>();
		List<String> traits = new ArrayList<>();
		if (StringUtils.hasLength(user)) {
			names.add(user);
			traits.add("user " + user);
			realms.forEach((realm) -> traits.add("realm " + realm));
		}
		for (Principal principal : principals) {
			if (SECURITY && Security.isNobody(principal)) {
				continue;
			}
			if (!StringUtils.hasLength(principal.getName()) || !describe(principal, traits)) {
				return null;
			}
			names.add(principal.getName());
		}
		return names.isEmpty() ? null : new AuthenticatedUser(List.copyOf(names), traits);
	}

	private static boolean describe(Principal principal, List<String> traits) {
		try {
			traits.add("principal " + principal.getName());
			addProperties(principal, traits);
			if (SECURITY) {
				Security.describe(principal, traits);
			}
			return true;
		}
		catch (RuntimeException unreadable) {
			// Half a description could be that of another user too
			return false;
		}
	}

	private static void addProperties(Object principal, List<String> traits) {
		Class<?> type = principal.getClass();
		// The names of generated classes differ between instances of the application
		traits.add("type " + (type.isRecord() ? principal.toString()
				: (type.isHidden() || Proxy.isProxyClass(type)) ? "" : ClassUtils.getUserClass(type).getName()));
		for (Method getter : GETTERS_OF.get(type)) {
			ReflectionUtils.makeAccessible(getter);
			Object value = ReflectionUtils.invokeMethod(getter, principal);
			Stream<String> values = (value instanceof Map<?, ?> claims)
					? claims.entrySet()
						.stream()
						.filter((claim) -> !CLAIMS_OF_A_TOKEN.contains(String.valueOf(claim.getKey())))
						.map((claim) -> claim.getKey() + "=" + ObjectUtils.nullSafeToString(claim.getValue()))
					: Stream.of(ObjectUtils.nullSafeToString(value));
			values.sorted().forEach((text) -> traits.add(getter.getName() + " " + text));
		}
	}

	@Override
	public String toString() {
		return "a user";
	}

	/** Is loaded only where Spring Security is there. */
	private static final class Security {

		static boolean isNobody(Principal principal) {
			return principal instanceof Authentication authentication
					&& (!authentication.isAuthenticated() || authentication instanceof AnonymousAuthenticationToken);
		}

		static void describe(Principal principal, List<String> traits) {
			if (!(principal instanceof Authentication authentication)) {
				return;
			}
			authentication.getAuthorities()
				.stream()
				.map((granted) -> "authority "
						+ Objects.requireNonNullElseGet(granted.getAuthority(), granted::toString))
				.sorted()
				.forEach(traits::add);
			Object subject = authentication.getPrincipal();
			if (subject != null) {
				addProperties(subject, traits);
			}
			if (authentication.getCredentials() instanceof X509Certificate certificate) {
				traits.add("issuer " + certificate.getIssuerX500Principal().getName());
			}
		}

	}

}
