import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.OffsetDateTime;
import java.util.Map;
import java.util.regex.Pattern;
import org.postgresql.PGResultSetMetaData;

/** Runs the BI recipe's queries through JDBC, with bound parameters and binary transfer. */
public class Report {
    static ResultSet row(Connection connection, String sql, Object... values) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(sql);
        for (int i = 0; i < values.length; i++) {
            statement.setObject(i + 1, values[i]);
        }
        ResultSet rows = statement.executeQuery();
        rows.next();
        return rows;
    }

    /** Prints the number of a query's rows, and its first time. Its parameters are written as :name. */
    static void report(Connection connection, String query) throws SQLException {
        Map<String, Object> values = Map.of("pump", "pump", "roof", "roof",
            "from", OffsetDateTime.parse("2024-01-05T06:00Z"), "to", OffsetDateTime.parse("2024-01-05T18:00Z"));
        Pattern names = Pattern.compile("(?<!:):(\\w+)");
        ResultSet rows = row(connection, names.matcher(query).replaceAll("?"),
            names.matcher(query).results().map(name -> values.get(name.group(1))).toArray());
        long count = 0, first = Long.MAX_VALUE;
        do {
            count++;
            first = Math.min(first, rows.getTimestamp(1).getTime() / 1000);
        } while (rows.next());
        System.out.print(count + " " + first + " ");
    }

    public static void main(String[] arguments) throws SQLException {
        // A threshold of -1 asks for binary transfer from the first run of a statement.
        String url = "jdbc:postgresql://127.0.0.1:" + arguments[0] + "/postgres?user=dashboard&prepareThreshold=-1";
        try (Connection connection = DriverManager.getConnection(url)) {
            for (int i = 1; i < arguments.length; i++) {
                report(connection, arguments[i]);
            }
            ResultSet counted = row(connection,
                "SELECT (SELECT count(*) FROM op_find('readings', ?::oppattern) WHERE sensor = 'pump'), count(*) "
                    + "FROM op_find('readings', ?::float8[]::oppattern) WHERE sensor = ?",
                "{4,2,3,1,5}", new double[] {4, 2, 3, 1, 5}, "pump");
            if (counted.getLong(1) != counted.getLong(2) || ((PGResultSetMetaData) counted.getMetaData()).getFormat(1) != 1) {
                throw new AssertionError("the counts differ, or did not come in binary");
            }
            String series = row(connection, "SELECT ?::float8[]::opseries", new double[] {1.5, Double.NaN, 3}).getString(1);
            try {
                row(connection, "DELETE FROM readings RETURNING 1");
            } catch (SQLException error) {
                System.out.println(counted.getLong(1) + " " + series + " " + error.getSQLState());
            }
        }
    }
}
