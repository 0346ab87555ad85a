import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import org.postgresql.PGResultSetMetaData;

/** Reads the BI recipe's views through JDBC, with bound parameters and binary transfer. */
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

    public static void main(String[] arguments) throws SQLException {
        // A threshold of -1 asks for binary transfer from the first run of a statement.
        String url = "jdbc:postgresql://127.0.0.1:" + arguments[0] + "/postgres?user=dashboard&prepareThreshold=-1";
        try (Connection connection = DriverManager.getConnection(url)) {
            ResultSet matches = row(connection,
                "SELECT count(*), min(start_time) FROM report.matches WHERE sensor = ? AND shape = ?", "pump", "W");
            ResultSet counted = row(connection,
                "SELECT op_count(s, ?::oppattern), op_count(s, ?::float8[]::oppattern) FROM sensor_series WHERE sensor = ?",
                "{4,2,3,1,5}", new double[] {4, 2, 3, 1, 5}, "pump");
            if (counted.getLong(1) != matches.getLong(1) || counted.getLong(2) != matches.getLong(1)
                    || ((PGResultSetMetaData) counted.getMetaData()).getFormat(1) != 1) {
                throw new AssertionError("the counts differ, or did not come in binary");
            }
            String series = row(connection, "SELECT ?::float8[]::opseries", new double[] {1.5, Double.NaN, 3}).getString(1);
            try {
                row(connection, "DELETE FROM readings RETURNING 1");
            } catch (SQLException error) {
                System.out.println(matches.getLong(1) + " " + matches.getTimestamp(2).getTime() / 1000 + " " + series
                    + " " + error.getSQLState());
            }
        }
    }
}
