package io.apachemod.mod.dbd;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;

import io.r2dbc.spi.ColumnMetadata;
import io.r2dbc.spi.Row;
import reactor.core.publisher.Mono;

import io.apachemod.config.Setting;
import io.apachemod.mod.auth.DigestProvider;
import io.apachemod.mod.auth.PasswordProvider;
import io.apachemod.mod.auth.Passwords;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The provider {@code dbd}, for Basic and for Digest. */
final class SqlUsers implements PasswordProvider, DigestProvider {

	private final R2dbcDatabase database;

	private final Passwords passwords;

	SqlUsers(R2dbcDatabase database, Passwords passwords) {
		this.database = database;
		this.passwords = passwords;
	}

	@Override
	public String name() {
		return "dbd";
	}

	@Override
	public int version() {
		return BUILT_IN;
	}

	@Override
	public Mono<Boolean> check(Request request, String user, String password) {
		return find(request, DbdSettings.PASSWORD_QUERY, user)
			.flatMap((found) -> this.passwords.matches(password, found.hash()).doOnNext((right) -> {
				if (right) {
					request.env().putAll(found.variables());
				}
			}));
	}

	@Override
	public Mono<String> hash(Request request, String user, String realm) {
		return find(request, DbdSettings.REALM_QUERY, user, realm)
			.doOnNext((found) -> request.env().putAll(found.variables()))
			.map(UserRow::hash);
	}

	private Mono<UserRow> find(Request request, Setting<Optional<SqlStatement>> query, Object... arguments) {
		return this.database.shared(request)
			.select(DbdSettings.required(request, query), SqlUsers::read, arguments)
			.flatMap((rows) -> Mono.justOrEmpty(rows.stream().filter((found) -> !found.hash().isEmpty()).findFirst()));
	}

	private static UserRow read(Row row) {
		Table variables = new Table();
		List<? extends ColumnMetadata> columns = row.getMetadata().getColumnMetadatas();
		for (int i = 1; i < columns.size(); i++) {
			variables.set("AUTHENTICATE_" + columns.get(i).getName().toUpperCase(Locale.ROOT).replaceAll("\\W", "_"),
					text(row, i));
		}
		return new UserRow(text(row, 0), variables);
	}

	/** A column of fixed width is padded. */
	static String text(Row row, int column) {
		return Objects.toString(row.get(column), "").stripTrailing();
	}

	private record UserRow(String hash, Table variables) {
	}

}
